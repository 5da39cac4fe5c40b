// A tap that changes the ranking puts another button under the finger. The second half of a double tap must not press it.

const SOON = 500; // Milliseconds.
const NEAR = 30; // Pixels.

export class DoubleTaps {
  #press = null;
  #last = null; // The press behind the last click that went through.
  #isArmed = false;

  constructor() {
    document.addEventListener("pointerdown", (event) => (this.#press = event), true);
    document.addEventListener("click", (event) => this.#filter(event), true);
  }

  // Call when the click that is being handled has moved things about.
  arm() {
    this.#isArmed = this.#last !== null;
  }

  #filter(click) {
    const press = click.detail ? this.#press : null; // A keyboard's click has a count of 0.
    if (this.#isArmed && press && this.#repeats(press, click)) {
      click.preventDefault();
      click.stopPropagation();
    } else {
      this.#last = press;
      this.#isArmed = false;
    }
  }

  // Browsers count a mouse's clicks, but not all count a finger's.
  #repeats(press, click) {
    if (press.pointerType === "mouse") return click.detail > 1;
    const { timeStamp, clientX, clientY } = this.#last;
    return press.timeStamp - timeStamp < SOON && Math.hypot(press.clientX - clientX, press.clientY - clientY) < NEAR;
  }
}
