// Shows the API's schema. A token that is typed in stays in this tab's memory.
const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  deepLinking: false,
  defaultModelsExpandDepth: -1,
  defaultModelExpandDepth: 3,
  syntaxHighlight: false, // It would stall on a page of long fractions.
  validatorUrl: null,
});
