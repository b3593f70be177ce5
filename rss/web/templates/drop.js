// Takes files that are dropped anywhere on the page, and hands them to the hidden element that
// uploads them. An outline or a ShakeMap selects suppliers, and anything else is loaded as data.
(() => {
  const OUTLINE_NAME = /\.(geojson|xml|kml|kmz)$/i;
  const JSON_NAME = /\.json$/i;

  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");

  // Return the class of the element that is to take some files, dropped onto an element.
  function receiverOf(files, target) {
    const isOnMap = Boolean(target.closest(".atlas"));
    const isOutline = ({ name }) => OUTLINE_NAME.test(name) || (isOnMap && JSON_NAME.test(name));
    const showsNetwork = Boolean(document.querySelector(".desk:not(.hidden)"));
    if (showsNetwork && [...files].every(isOutline)) return "outline-receiver";
    return target.closest(".questions") ? "survey-receiver" : "page-receiver";
  }

  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!hasFiles(event) || event.target.closest(".drop")) return; // that takes its files itself
    event.preventDefault();
    const { files } = event.dataTransfer;
    const input = document.querySelector(`.${receiverOf(files, event.target)} input[type=file]`);
    input.files = files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
})();
