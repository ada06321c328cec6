// The buttons of a chart card. What they need travels in the figure's layout.meta.
(() => {
  const plotOf = (card) => card.querySelector(".js-plotly-plot");
  const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

  async function showRange(card) {
    const plot = plotOf(card);
    const { views, whole } = plot?.layout?.meta ?? {};
    const view = views?.[card.dataset.shown];
    if (!view) return;
    if (card.dataset.shown === "all" && whole && plot.data !== whole) {
      await Plotly.react(plot, whole, plot.layout);
    }
    if (String(plot.layout.xaxis.range) !== String(view["xaxis.range"])) {
      Plotly.relayout(plot, structuredClone(view));
    }
  }

  function chooseRange(card, range) {
    card.dataset.shown = range;
    for (const button of card.querySelectorAll("[data-range]")) {
      button.setAttribute("aria-pressed", button.dataset.range === range);
    }
    const plot = plotOf(card);
    if (plot && !plot.keepsRange) {
      plot.keepsRange = true;
      plot.on("plotly_react", () => showRange(card));
    }
    showRange(card);
  }

  function save(address, name) {
    Object.assign(document.createElement("a"), { href: address, download: name }).click();
  }

  async function download(card, format) {
    const plot = plotOf(card);
    if (!plot) return;
    const { title, unit, csv } = plot.layout.meta;
    const name = `${title.replace(/[^\p{L}\p{N}]+/gu, " ").trim().slice(0, 80) || "chart"}.${format}`;
    if (format === "csv") {
      // Excel needs the byte order mark to read UTF-8.
      const address = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
      save(address, name);
      setTimeout(() => URL.revokeObjectURL(address), 60000);
      return;
    }
    const layout = structuredClone(plot.layout);
    layout.title = {
      text: `<b>${escaped(title)}</b>`, subtitle: { text: escaped(unit) }, font: { size: 16 },
      x: 0.015, xanchor: "left", y: 1, yanchor: "top", pad: { t: 26 },
    };
    layout.margin = { ...layout.margin, t: 120, l: 24, r: 24, b: 24 };
    const size = { width: 1000, height: Math.max(plot.clientHeight + 120, 560) };
    const scale = format === "png" ? 2 : 1;
    save(await Plotly.toImage({ data: plot.data, layout }, { format, scale, ...size }), name);
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.(".chart-tools button");
    if (!button) return;
    const card = button.closest(".chart-card");
    if (button.dataset.range) chooseRange(card, button.dataset.range);
    else download(card, button.dataset.download);
  });
})();
