"""Present a chapter with jupyterlab-deck, and measure what is on the screen."""

from browser import expect, run_all, wait_until_idle

ON_SCREEN = ".jp-Deck .jp-Cell.jp-deck-mod-onscreen"
# Opens the fold-outs, since they too must fit, and says what is wrong with the slide.
INSPECT = """async selector => {
    const cells = [...document.querySelectorAll(selector)];
    for (const cell of cells) cell.querySelectorAll("details").forEach(fold => fold.open = true);
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    const faults = new Set(), unit = Math.min(innerHeight / 720, innerWidth / 1280);
    const top = cells[0].getBoundingClientRect().top;
    const bottom = cells.at(-1).getBoundingClientRect().bottom;
    if (top < 0 || bottom > innerHeight) faults.add(`runs from ${top | 0} to ${bottom | 0}`);
    if (bottom - top < 15 * unit) faults.add("is empty");
    for (const cell of cells) {
        if (cell.querySelector("mjx-merror, [data-mime-type$=stderr]")) faults.add("has an error");
        for (const part of cell.querySelectorAll("*")) {
            const folded = part.closest(".jp-Cell-inputWrapper")?.clientHeight === 0;
            const inner = part.parentElement.closest("mjx-container, .noUi-target, .cm-layer");
            if (folded || inner || !part.checkVisibility({visibilityProperty: true})) continue;
            const box = part.getBoundingClientRect(), style = getComputedStyle(part);
            const name = `"${part.textContent.trim().slice(0, 30)}"`;
            if (box.width < 2 || box.height < 2) continue;
            if (box.left < 0 || box.right > innerWidth) faults.add(`${name} is off the side`);
            const math = part.matches("mjx-container") && part.querySelector("mjx-math");
            if (math && math.getBoundingClientRect().width > cell.clientWidth)
                faults.add("an equation is too wide");
            if (style.overflowX !== "visible" && part.scrollWidth > part.clientWidth + 2)
                faults.add(`${name} is cut off at the side`);
            if (style.overflowY !== "visible" && part.scrollHeight > part.clientHeight + 8)
                faults.add(`${name} is cut off below`);
            const text = [...part.childNodes].some(n => n.nodeType === 3 && n.data.trim());
            if (text && parseFloat(style.fontSize) < 17.5 * unit) faults.add(`${name} is too small`);
        }
    }
    return [...faults];
}"""
ACTIVE = """() => [...document.querySelectorAll(".jp-Deck .jp-Cell")]
    .findIndex(cell => cell.classList.contains("jp-mod-active"))"""


def present(page, server, name):
    """Open a chapter, run it, and start the slides at its first cell."""
    page.goto(f"{server}/lab/tree/{name}?reset")
    expect(page.locator(".jp-Notebook h1")).to_be_attached()
    wait_until_idle(page)
    run_all(page)
    page.locator(".jp-Notebook h1").click()
    page.locator('[data-command="deck:toggle"]').click()
    expect(page.locator(ON_SCREEN).first.locator("h1")).to_be_visible()
    expect(page.locator("#filebrowser")).to_be_hidden()
    page.locator(".jp-Notebook h1").click()


def press(page, key, index):
    """Press a key, which must lead to the cell at `index`."""
    page.keyboard.press(key)
    page.wait_for_function(f"index => ({ACTIVE})() === index", arg=index, timeout=20_000)


def stop(page):
    """The deck would otherwise start by itself on the next page."""
    with page.expect_response(lambda r: r.request.method == "PUT" and "jupyterlab-deck" in r.url):
        page.locator(".jp-Deck-Remote .jp-deck-mod-stop").click()
