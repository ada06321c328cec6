// Dash asks every component on the page whether it has changed each time its queue of callbacks
// moves, some forty times for one click. No component draws that queue, so this news can wait.
(() => {
  const WAIT_MS = 100;

  function withPatience(store) {
    const { subscribe } = store;
    store.subscribe = (listener) => {
      let [seen, timer] = [store.getState(), null];
      const tell = () => {
        clearTimeout(timer);
        [seen, timer] = [store.getState(), null];
        listener();
      };
      return subscribe(() => {
        const now = store.getState();
        if (Object.keys(now).some((key) => key !== "callbacks" && now[key] !== seen[key])) tell();
        else if (now.callbacks !== seen.callbacks) timer ??= setTimeout(tell, WAIT_MS);
      });
    };
    return store;
  }

  // Dash publishes its store after its own scheduler has subscribed, and before React does.
  let store;
  Object.defineProperty(window, "store", {
    get: () => store,
    set: (value) => (store = withPatience(value)),
  });
})();
