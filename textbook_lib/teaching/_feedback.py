"""A student's page of feedback. It holds no solution, and nothing of anyone else's."""

from html import escape

from textbook_lib.homework._session import LOOK, NOT_TRIED, box
from textbook_lib.teaching._marking import Marked
from textbook_lib.teaching._written import Answer

MOST_PROBLEMS = 20
HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 46em; margin: 2em auto; padding: 0 1em;
  overflow-wrap: anywhere }
div { margin: 0.6em 0 }
pre { white-space: pre-wrap; background: #f4f4f4; padding: 6px 10px }
</style>"""


def page(name: str, exercises: dict[str, str], marked: Marked, written: dict[str, Answer]) -> str:
    """`exercises` maps each name to its heading."""
    title = f"Homework {name}: {marked.score} of {len(exercises)} right"
    parts = [HEAD, f"<title>{title}</title>", f"<h1>{title}</h1>"]
    parts.append(
        f"<p>Id: <b>{escape(marked.student) or 'none'}</b>. File: {escape(marked.file)}</p>"
    )
    parts += [f"<p><b>Note.</b> {escape(note)}</p>" for note in marked.notes]
    parts.append(
        "<h2>Exercises</h2><p>Your notebook was run again from the top. Each answer counts as it "
        "stood at its last check, and earns a mark if all its parts are right.</p>"
    )
    for exercise, heading in exercises.items():
        check = marked.checks.get(exercise)
        word, colour = LOOK[NOT_TRIED if check is None else check.status]
        if check is None:
            word, message = "○ Not checked", f'No `hw.check("{exercise}", ...)` ran to its end.'
        else:
            word, message = word.replace("Not yet", "Wrong"), check.message or "It was left blank."
        parts.append(box(f"{escape(heading)}: {word}", message, colour))
    if marked.problems:
        parts.append("<h2>Cells that did not run as they should</h2>")
    for cell, problem in marked.problems[:MOST_PROBLEMS]:
        code = cell.source[:400] + " ..." * (len(cell.source) > 400)
        parts.append(f"<p>{escape(f'{cell.place} {problem}')}.</p><pre>{escape(code)}</pre>")
    if written:
        parts.append("<h2>Answers in words</h2><p>Your instructor marks these separately.</p>")
    for exercise, answer in written.items():
        text = f"<pre>{escape(answer.text)}</pre>" if answer.text else "<p>None was found.</p>"
        parts.append(f"<h3>{escape(exercises[exercise])}</h3>{text}")
    return "\n".join(parts) + "\n</html>\n"
