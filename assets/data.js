// A file past the size limit is refused here, before the browser spends minutes sending it.
for (const type of ["drop", "change"]) {
  document.addEventListener(type, (event) => {
    const zone = event.target.closest?.("#data-upload");
    if (!zone) return;
    const { limit, refusal } = zone.closest(".intake").dataset;
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    const large = files.find((file) => file.size > Number(limit));
    if (!large) return;
    event.preventDefault();
    event.stopPropagation();
    zone.querySelector("input").value = "";
    const children = refusal.replace("{file}", () => large.name);
    const props = { children, className: "note note-error", role: "alert" };
    const note = { namespace: "dash_html_components", type: "Div", props };
    window.dash_clientside.set_props("data-status", { children: note });
  }, true);
}
