"""Changing, copying and serving listings' pictures and links. They bear on no odds, so they can change at any time."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.db import transaction
from django.db.models import Q

from allocation.errors import Conflict, Invalid, NotFound
from allocation.formats.errors import BadInput
from allocation.formats.pictures import read_picture
from allocation.models import House, Listing, Picture, PictureFile, Round, User
from allocation.models.limits import LONGEST_ALT_TEXT, LONGEST_LINK, MOST_PICTURES
from allocation.services.common.access import Actor, is_staff, lock_for_officer, own_entry, require_officer
from allocation.services.common.audit import record
from allocation.services.common.chains import earlier
from allocation.services.common.validation import Faults
from allocation.services.setup.particulars import types_by_building


@dataclass(frozen=True)
class Subject:
    """A house, or else a building or one type of room in it."""

    building: str = ""
    type: str = ""
    house_id: int | None = None


def listing_of(round_: Round, subject: Subject) -> Listing:
    """The stored one, or an empty one that is not saved yet."""
    where = {"building": subject.building, "type": subject.type, "house_id": subject.house_id}
    if stored := round_.listings.filter(**where).first():
        return stored
    if subject.house_id is not None:
        exists = subject == Subject(house_id=subject.house_id) and round_.houses.filter(pk=subject.house_id).exists()
    elif subject.type:
        exists = subject.type in types_by_building(round_).get(subject.building, ())
    else:
        exists = bool(subject.building) and round_.houses.filter(building=subject.building).exists()
    if not exists:
        raise NotFound("There is no such building or room type in this round.")
    return Listing(round=round_, **where)


def add_picture(*, actor: Actor, round_id: int, subject: Subject, data: bytes, kind: str, alt: str) -> Picture:
    require_officer(actor)
    faults, alt = Faults(), " ".join(alt.split())
    faults.text("alternative_text", alt, LONGEST_ALT_TEXT, required=True)
    if kind not in Picture.Kind.values:
        faults.add("kind", "A picture is a photo or a floor plan.")
    faults.refuse()
    try:
        encoded = read_picture(data)  # Before the lock, which would hold up students' answers meanwhile.
    except BadInput as error:
        raise Invalid(str(error), "file") from None
    with transaction.atomic():
        listing = listing_of(lock_for_officer(actor, round_id), subject)
        listing.save()
        if listing.pictures.count() >= MOST_PICTURES:
            raise Conflict(f"{listing} has {MOST_PICTURES} pictures already. Remove one first.")
        file = PictureFile.objects.create(full=encoded.full, thumbnail=encoded.thumbnail)
        picture = listing.pictures.create(file=file, kind=kind, alt=alt)
        _record(listing, f"{picture.get_kind_display()} added", actor)
    return picture


@transaction.atomic
def remove_picture(*, actor: Actor, round_id: int, picture_id: int) -> None:
    round_ = lock_for_officer(actor, round_id)
    if (picture := Picture.objects.filter(listing__round=round_, pk=picture_id).first()) is None:
        raise Conflict("That picture has been removed already.")
    picture.delete()
    _record(picture.listing, f"{picture.get_kind_display()} removed", actor)
    delete_unused_files()


@transaction.atomic
def set_link(*, actor: Actor, round_id: int, subject: Subject, link: str) -> None:
    """An empty link removes it."""
    listing = listing_of(lock_for_officer(actor, round_id), subject)
    faults, link = Faults(), link.strip()
    faults.text("link", link, LONGEST_LINK)
    faults.refuse()
    if link and not _is_web_address(link):
        raise Invalid("Give a full web address that starts with https:// or http://, with no password in it.", "link")
    if link != listing.link:
        listing.link = link
        listing.save()
        _record(listing, "Link set" if link else "Link removed", actor)


def picture_bytes(*, user: User, round_id: int, key: str, is_thumbnail: bool) -> bytes:
    """For staff, and for those on the roster once the round has opened."""
    if not is_staff(user):
        own_entry(user=user, round_id=round_id)
    files = PictureFile.objects.filter(key=key, pictures__listing__round=round_id)
    if (content := files.values_list("thumbnail" if is_thumbnail else "full", flat=True).first()) is None:
        raise NotFound("There is no such picture in this round.")
    return bytes(content)


def copy_listings(source: Round, target: Round, houses: Mapping[int, House]) -> None:
    """`houses` gives each copied house by its original's id, which may be of a round before `source`."""
    originals = Listing.objects.filter(Q(round=source) | earlier(source)).prefetch_related("pictures")
    for one in originals:
        if one.house_id in houses or (one.house_id is None and one.round_id == source.pk):
            house = houses.get(one.house_id or 0)
            copy = target.listings.create(house=house, building=one.building, type=one.type, link=one.link)
            Picture.objects.bulk_create(
                Picture(listing=copy, file_id=picture.file_id, kind=picture.kind, alt=picture.alt)
                for picture in one.pictures.all()
            )


def delete_unused_files() -> None:
    PictureFile.objects.filter(pictures=None).only("key").delete()


def _is_web_address(link: str) -> bool:
    try:
        URLValidator(schemes=["http", "https"])(link)
    except ValidationError:
        return False
    return link.isprintable() and "@" not in urlsplit(link).netloc


def _record(listing: Listing, change: str, actor: Actor) -> None:
    record(listing.round, "listing.changed", actor=actor, details={"name": str(listing), "change": change})
