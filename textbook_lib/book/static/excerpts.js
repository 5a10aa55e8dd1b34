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
