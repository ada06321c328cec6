// The Model page's work in the browser. A control changes the specification without the server.
(() => {
  // After these, the other controls still hold, so they are not drawn again.
  const PLAIN = ["lag", "use", "target_lag"];
  const [SAVE_MS, PAUSE_MS] = [200, 300];
  const clickedLags = new Map();
  let shown, hurried, unasked, unsaved, saving, latest;

  const unhex = (text) => decodeURIComponent(text.replace(/../g, "%$&"));
  const stateOf = (choices) => JSON.stringify([choices?.as_of, choices?.spec]);
  const withValue = (section, [key, ...rest], value) => ({
    ...section,
    [key]: rest.length ? withValue(section?.[key], rest, value) : value,
  });

  function edited(spec, { setting, block }, value) {
    const path = block ? ["blocks", unhex(block), setting] : setting.split(".");
    const before = path.reduce((section, key) => section?.[key], spec);
    if (JSON.stringify(before) === JSON.stringify(value)) return spec;
    spec = withValue(spec, path, value);
    // Keep the settings that depend on this one possible.
    if (setting === "factors" && spec.blocks[path[1]].use > (value ?? 1)) {
      return withValue(spec, ["blocks", path[1], "use"], value ?? 1);
    }
    if (setting === "var.factors" && spec.var.shocks > value) {
      return withValue(spec, ["var", "shocks"], null);
    }
    return setting === "target" ? { ...spec, growth: "yoy", ahead: Math.min(spec.ahead ?? 2, 8) } : spec;
  }

  function ask() {
    const { set_props } = window.dash_clientside;
    // The browser's Back button can take the page away while its chart is on the way.
    if (unasked && document.getElementById("model-controls")) {
      for (const [id, value] of clickedLags) set_props(JSON.parse(id), { value });
      set_props("model-asked", { data: unasked });
    }
    clickedLags.clear();
    unasked = null;
  }

  // A round of Dash's queue takes as long as the fit and the drawing together, so the chart goes first.
  async function drawThenAsk(choices) {
    const stored = (id) => window.dash_component_api.getLayout(id)?.props.data;
    const body = JSON.stringify({ choices, baselines: stored("nowcast-baselines"), fan: stored("model-fan") });
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body };
    unasked = choices;
    // Whatever goes wrong here, the callbacks that follow meet it too, and explain it.
    const figure = await fetch("/model/chart", request).then((one) => one.json()).catch(() => ({}));
    const plot = document.querySelector("#model-graph .js-plotly-plot");
    if (figure.data && plot && unasked === choices) {
      await Plotly.react(plot, figure.data, { ...figure.layout, autosize: true });
      await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    }
    if (unasked !== choices) return;
    ask();
    saving = setTimeout(save, SAVE_MS);
  }

  function save() {
    ask();
    if (!unsaved) return;
    window.dash_clientside.set_props("nowcast-choices", { data: unsaved });
    [latest, unsaved] = [unsaved, null];
  }

  function change(id, value) {
    const chosen = Array.isArray(value) ? (value.length ? value : null) : JSON.parse(value);
    const before = unsaved ?? latest;
    const spec = edited(before.spec, id, chosen);
    if (spec === before.spec) return;
    clearTimeout(saving);
    unsaved = { ...before, spec };
    hurried = PLAIN.includes(id.setting) && shown === stateOf(before);
    if (!hurried) return save();
    shown = stateOf(unsaved);
    drawThenAsk(unsaved);
  }

  // A lag is taken straight from the click. Dash hears of it once the chart is drawn.
  document.addEventListener("click", (event) => {
    const { target } = event;
    const control = target.matches?.(".model-blocks .lag input") && target.closest("[role=radiogroup]");
    if (control && latest) {
      change(JSON.parse(control.id), target.value);
      if (!unasked) return;
      clickedLags.set(control.id, target.value);
      event.stopPropagation();
    } else if (!target.closest?.(".lag")) save();
  }, true);

  for (const leaving of ["popstate", "pagehide"]) window.addEventListener(leaving, save);

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.model = {
    edit(_values, saved, choices) {
      const { triggered, triggered_id: id } = window.dash_clientside.callback_context;
      // A user changes one control at a time; when several change, the server has drawn them.
      if (triggered.length !== 1 || triggered[0].value == null) return;
      latest = saved?.spec ? saved : choices;
      change(id, triggered[0].value);
    },

    // Choices that did not come from a plain change: ask for their forecast and their controls.
    follow(choices, count) {
      const { no_update } = window.dash_clientside;
      latest = choices;
      if (count && (unsaved || shown === stateOf(choices))) return [no_update, no_update];
      [shown, hurried] = [stateOf(choices), false];
      return [choices, (count ?? 0) + 1];
    },

    // Only the open tab is drawn, since every component on the page slows each of Dash's steps.
    // After a plain change it waits a moment, in case the next change is on its way.
    async openTab(_scored, _asked, tab) {
      const { callback_context: context, no_update, set_props } = window.dash_clientside;
      if (context.triggered.some((one) => one.prop_id === "model-tab.value")) {
        for (const slot of document.querySelectorAll(`#model-tab .live:not([data-tab="${tab}"] *)`)) {
          set_props(slot.id, { children: null });
        }
      } else if (hurried) {
        await new Promise((resume) => setTimeout(resume, PAUSE_MS));
      }
      return context.outputs_list.map(({ id }) => (id === `model-${tab}-open` ? Date.now() : no_update));
    },
  };
})();
