// Chapters are long. After a search, open the fold-outs that hold a match, and go to the first match.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const matches = [...document.querySelectorAll("article .highlighted")];
  for (const match of matches) match.closest("details")?.setAttribute("open", "");
  if (!location.hash && !document.getElementById("search-results")) {
    matches[0]?.scrollIntoView({ block: "center", behavior: "instant" });
  }
});
