// On a page reached from a search: mark the matches, open the fold-outs that hold one, and go to the
// first. The theme leaves Sphinx's own marking switched off.
window.addEventListener("load", async () => {
  if (!new URLSearchParams(location.search).get("highlight")) return;
  await window.MathJax?.startup?.promise; // A mark inside a formula's source would break it.
  localStorage.removeItem("sphinx_highlight_terms"); // These may be from another search.
  SphinxHighlight.highlightSearchWords();
  await new Promise((resolve) => setTimeout(resolve, 10)); // Sphinx waits as long before it marks.
  const matches = [...document.querySelectorAll("article .highlighted")];
  for (const match of matches) match.closest("details")?.setAttribute("open", "");
  if (!location.hash) matches[0]?.scrollIntoView({ block: "center", behavior: "instant" });
});
