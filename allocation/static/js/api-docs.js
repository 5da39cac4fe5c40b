// Shows the API's schema. A token that is typed in stays in this tab's memory.
const reference = document.getElementById("reference");

// Swagger UI's own layout would bring a second title and a second main landmark.
const routesOnly = ({ React }) => ({
  components: {
    RoutesOnly({ getComponent, specSelectors }) {
      const status = specSelectors.loadingStatus();
      if (status !== "success") {
        return React.createElement("p", null, status === "failed" ? "The schema could not be loaded." : "Loading…");
      }
      const parts = ["SvgAssets", "AuthorizeBtnContainer", "operations"];
      const children = parts.map((name) => React.createElement(getComponent(name, true)));
      return React.createElement("div", { className: "swagger-ui" }, ...children);
    },
  },
});

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  plugins: [routesOnly],
  layout: "RoutesOnly",
  defaultModelExpandDepth: 3,
  syntaxHighlight: false, // It would stall on a page of long fractions.
  validatorUrl: null,
});
