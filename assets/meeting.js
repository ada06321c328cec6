// The Meeting page in the browser: which slide is shown, at what size, and whether full screen.
(() => {
  const root = document.documentElement;
  const find = (selector) => document.querySelector(selector);
  const frames = () => [...document.querySelectorAll("#meeting-slides .meeting-frame")];
  const presenting = () => root.classList.contains("presenting");
  const shown = (frame) => !frame.classList.contains("skipped");
  let current = null; // At first, the slide after the cover.
  let screen = null;
  let resting = 0;

  const sizes = new ResizeObserver(([{ target, contentRect: { width, height } }]) => {
    if (width) target.style.setProperty("--scale", Math.min(width / 960, height / 540));
  });

  // Dash replaces elements as it pleases, so the state lives here and is put back on them.
  function mark() {
    if (screen !== find(".meeting-screen")) {
      sizes.disconnect();
      screen = find(".meeting-screen");
      if (screen) sizes.observe(screen);
      else present(false);
    }
    const all = frames();
    if (!all.length) return;
    const frame = all.find((one) => one.dataset.slide === current) ?? all[1] ?? all[0];
    current = frame.dataset.slide;
    for (const one of document.querySelectorAll(".meeting [data-slide]")) {
      one.toggleAttribute("data-current", one.dataset.slide === current);
      one.querySelector(".go")?.setAttribute("aria-current", one.dataset.slide === current);
    }
    const order = all.filter(shown);
    const count = `${order.indexOf(frame) + 1 || "–"} / ${order.length}`;
    if (find(".meeting-count").textContent !== count) find(".meeting-count").textContent = count;
    find('[data-meeting="lags"]').setAttribute("aria-expanded", "lags" in find(".meeting").dataset);
  }

  function go(key) {
    current = key ?? current;
    mark();
    if (!presenting()) find(".meeting-outline [data-current]")?.scrollIntoView({ block: "nearest" });
  }

  function turn(step, toTheEnd) {
    const all = step > 0 ? frames() : frames().reverse();
    const ahead = all.slice(all.findIndex((one) => one.dataset.slide === current) + 1).filter(shown);
    go(ahead.at(toTheEnd ? -1 : 0)?.dataset.slide);
  }

  function present(on) {
    if (on === presenting() || (on && !frames().length)) return;
    root.classList.toggle("presenting", on);
    // Where full screen is refused, the slides still fill the window.
    if (on) root.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
    if (on && find(".meeting-frame.skipped[data-current]")) go("cover");
    find(on ? ".meeting-stage" : '[data-meeting="present"]')?.focus({ preventScroll: true });
  }

  const actions = {
    next: () => turn(1),
    previous: () => turn(-1),
    first: () => turn(-1, true),
    last: () => turn(1, true),
    go: (button) => go(button.closest("[data-slide]").dataset.slide),
    present: () => present(!presenting()),
    leave: () => present(false),
    lags() {
      if (find(".meeting").toggleAttribute("data-lags")) {
        find("#meeting-lags").scrollIntoView({ block: "nearest" });
      }
      mark();
    },
  };
  // By the key's place, so that F and L also work on a Russian keyboard.
  const letters = { KeyF: "present", KeyL: "lags" };
  const keys = { ArrowRight: "next", ArrowLeft: "previous" };
  const presenterKeys = {
    ArrowDown: "next", PageDown: "next", " ": "next", ArrowUp: "previous", PageUp: "previous",
    Home: "first", End: "last", Escape: "leave",
  };

  document.addEventListener("keydown", (event) => {
    const { key, code, target } = event;
    if (!frames().length || event.ctrlKey || event.altKey || event.metaKey) return;
    if (target.closest?.('input:not([type="radio"]), textarea, [role="dialog"]')) return;
    // Up and down stay with a lag's switch, and the space bar with a button.
    const taken = target.matches?.(key === " " ? "button, input" : "input") && !/^(Page|Esc)/.test(key);
    const action = keys[key] ?? letters[code] ?? (presenting() && !taken && presenterKeys[key]);
    if (!action) return;
    event.preventDefault();
    actions[action]();
  });

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-meeting]");
    if (button) actions[button.dataset.meeting](button);
    if (!presenting() && target.closest?.("#meeting-slides .slide-title h2")) {
      find(".meeting-outline [data-current] .tools button")?.click();
    }
  });

  document.addEventListener("mousemove", () => {
    if (!presenting()) return;
    find(".meeting")?.toggleAttribute("data-pointing", true);
    clearTimeout(resting);
    resting = setTimeout(() => find(".meeting")?.removeAttribute("data-pointing"), 2000);
  });
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || present(false));
  new MutationObserver(mark).observe(root, {
    childList: true, subtree: true, attributeFilter: ["data-slide"],
  });
})();
