// The Nowcast and Contributions pages' work in the browser.
window.dashMantineFunctions = window.dashMantineFunctions || {};
window.dashMantineFunctions.monthLabel = (month, { names }) =>
  names[month % 12].replace("{year}", Math.floor(month / 12));

window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.nowcast = {
  // What lies below the first screen follows after a pause, so as not to hold up the fan.
  async afterHeadline(forecast, choices) {
    if (!forecast) return null;
    await new Promise((resume) => setTimeout(resume, 300));
    return { ...choices };
  },
};
window.dash_clientside.contributions = {
  clicked(click) {
    const point = click?.points?.[0];
    if (!point) return window.dash_clientside.no_update;
    const calm = matchMedia("(prefers-reduced-motion)").matches;
    document.getElementById("contributions-inside")
      .scrollIntoView({ block: "nearest", behavior: calm ? "auto" : "smooth" });
    return { block: point.customdata ?? null, period: point.x };
  },
};
