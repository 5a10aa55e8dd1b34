// Sphinx's search fetches each page that it finds, to quote from it, and browsers forbid that on
// file://. So on the search page, those requests are answered from page-text.js.
{
  const fetchElsewhere = window.fetch.bind(window);
  window.fetch = async (address, ...options) => {
    const text = PAGE_TEXT[String(address).replace(/^\.\//, "")];
    if (text === undefined) return fetchElsewhere(address, ...options);
    return new Response(`<div role="main">${text}</div>`);
  };
}

// Each result's link carries the words that found.js is to mark.
document.addEventListener("DOMContentLoaded", () => {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const common = new Set(stopwords);
  const words = splitQuery(query.toLowerCase()).filter((word) => !common.has(word));
  const results = document.getElementById("search-results");
  new MutationObserver(() => {
    for (const link of results.querySelectorAll("li > a:not([href*='?'])")) {
      link.search = new URLSearchParams({ highlight: words.join(" ") });
    }
  }).observe(results, { childList: true, subtree: true });
});

// The chapter that teaches a term comes before a homework that has it in a heading.
document.addEventListener("DOMContentLoaded", () => {
  Scorer.score = ([page, , , , score]) => (page.includes("/homework/") ? score / 4 : score);
});
