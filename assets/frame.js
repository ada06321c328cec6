// The frame's work in the browser: routing, the language switch, and losing the server.
(() => {
  const root = document.documentElement;
  const dataOf = (choices) => [choices?.dataset ?? "us", choices?.vintage ?? null, choices?.revision ?? 0];

  function markPage(path) {
    for (const link of document.querySelectorAll(".nav-link")) {
      if (link.getAttribute("href") === path) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
  }

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.frame = {
    route(path, search, saved, drawn) {
      const { no_update, set_props } = window.dash_clientside;
      if (!path) return no_update;
      markPage(path);
      // An error is about the page on which it was made.
      if (drawn && drawn.path !== path) document.querySelectorAll(".notice-error button").forEach((one) => one.click());
      const route = { path, search: search || "" };
      const same = JSON.stringify([drawn?.path, drawn?.search, drawn?.data]) ===
        JSON.stringify([route.path, route.search, dataOf(saved)]);
      if (!same) return route;
      if (saved) set_props("choices", { data: saved });
      return no_update;
    },

    headerKey(choices, before) {
      const key = JSON.stringify([dataOf(choices), choices?.as_of, choices?.spec?.model]);
      return !choices || key === before ? window.dash_clientside.no_update : key;
    },
  };

  document.addEventListener("click", (event) => {
    const language = event.target.closest?.("[data-language]")?.dataset.language;
    if (!language) return;
    document.cookie = `language=${language}; path=/; max-age=31536000; samesite=lax`;
    location.reload();
  });

  // dcc.Upload offers no way to name its file input for screen readers; its own text will do.
  new MutationObserver(() => {
    for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) {
      input.setAttribute("aria-label", input.parentElement.textContent);
    }
  }).observe(document.body, { childList: true, subtree: true });

  // The editable grid's script is fetched when an answer first holds a grid, before Dash sees it.
  let grid;
  async function loadGridFor(response) {
    const src = document.getElementById("grid-script")?.dataset.src;
    if (!src || window.dash_ag_grid || !(await response.clone().text()).includes('"dash_ag_grid"')) return;
    grid ??= new Promise((onload) => {
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror: onload }));
    });
    await grid;
    grid = null;
  }

  const send = window.fetch.bind(window);
  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    for (;;) {
      try {
        const response = await send(address, options);
        root.classList.remove("is-offline");
        const build = response.headers.get("X-Nowcast-Build");
        // An upgraded server, or a sign-in that has run out: only a fresh page will do.
        if ((build && build !== root.dataset.build) || response.status === 401) {
          location.reload();
          return new Promise(() => {});
        }
        await loadGridFor(response);
        return response;
      } catch (error) {
        root.classList.add("is-offline");
        // Asking how a job is doing changes nothing, so it alone is safe to repeat.
        if (!String(options?.body).includes('"job":"timer"')) throw error;
        await new Promise((resume) => setTimeout(resume, 1000));
      }
    }
  };
})();
