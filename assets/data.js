// Files past a size limit are refused here, before the browser spends minutes sending them.
for (const type of ["drop", "change"]) {
  document.addEventListener(type, (event) => {
    const zone = event.target.closest?.("[data-limit]");
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    if (!zone || !files.length) return;
    const { limit, refusal, totalLimit, totalRefusal, status } = zone.dataset;
    const large = files.find((file) => file.size > Number(limit));
    const total = files.reduce((sum, file) => sum + file.size, 0);
    if (!large && total <= Number(totalLimit)) return;
    event.preventDefault();
    event.stopPropagation();
    for (const input of zone.querySelectorAll("input[type=file]")) input.value = "";
    const children = large ? refusal.replace("{file}", () => large.name) : totalRefusal;
    const props = { children, className: "note note-error", role: "alert" };
    const note = { namespace: "dash_html_components", type: "Div", props };
    window.dash_clientside.set_props(status, { children: note });
  }, true);
}
