// A chart is saved in the browser, with no request, so the history has to be told.
document.addEventListener("click", (event) => {
  const button = event.target.closest?.(".chart-card [data-download]");
  if (!button) return;
  const title = button.closest(".chart-card").querySelector("h2")?.textContent ?? "";
  const name = `${title.slice(0, 100)} (${button.dataset.download.toUpperCase()})`;
  const dataset = JSON.parse(localStorage.getItem("nowcast-choices"))?.dataset ?? "us";
  navigator.sendBeacon("/history/chart", new URLSearchParams({ name, dataset }));
});
