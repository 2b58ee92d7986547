// Shows only the fields and hints of the kind of check that is chosen.

export function showChosenKind() {
  const kind = document.querySelector("[name=kind]:checked")?.value;
  for (const element of document.querySelectorAll("[data-kinds]")) {
    (element.closest(".field") ?? element).hidden = !element.dataset.kinds.split(" ").includes(kind);
  }
}

document.addEventListener("change", showChosenKind);
showChosenKind();
