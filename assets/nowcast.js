// The Nowcast and Contributions pages' work in the browser.
window.dashMantineFunctions = window.dashMantineFunctions || {};
window.dashMantineFunctions.monthLabel = (month, { names }) =>
  names[month % 12].replace("{year}", Math.floor(month / 12));

window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.nowcast = {
  // The factors' charts follow the headline after a pause, so as not to hold up its fan.
  async afterHeadline(forecast, choices, before) {
    if (!forecast) return null;
    if (JSON.stringify(choices) === JSON.stringify(before)) return window.dash_clientside.no_update;
    await new Promise((resume) => setTimeout(resume, 400));
    return choices;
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
