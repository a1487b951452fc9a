"""The manual's commands run, and its links lead somewhere."""

import re
import runpy

import pytest
from command_line import Cli
from reference import ROOT

from assess.methods.registry import all_methods

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])


def blocks(page):
    """Each fenced block's language, file name and text."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli, said = Cli("assess.db"), []
    for language, name, text in blocks("docs/tutorial.md"):
        if language == "console":
            said += [cli(line.removeprefix("assess ")).output for line in text.splitlines()]
        elif language == "diff":
            old, new = (line[1:] for line in text.splitlines())
            (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        elif name:
            (tmp_path / name).write_text(text)
    assert "2024: The straight part is not straight" in "".join(said)
    assert 'data-aspect="fishing" data-verdict="beyond-target"' in (tmp_path / "bream.html").read_text("utf-8")
    assert {(row["analysis"], row["version"]) for row in cli.rows("history --accepted")} == {("total", 2)}
    assert {row["analysis"]: row["version"] for row in cli.rows("status")} == {"total": 2, "natural": 1, "rate": 2}


@pytest.mark.slow
def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(next(text for language, _, text in blocks("docs/runs.md") if language == "python"), {})
    assert "kakinada-shrimp" in capsys.readouterr().out
    assert (tmp_path / "curve.png").exists()


def test_every_method_has_its_paragraph():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "methods").glob("*.md"))
    assert [name for name in all_methods() if name not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_guide_places_every_method():
    guide = (ROOT / "docs" / "choosing.md").read_text(encoding="utf-8")
    assert [name for name in all_methods() if f"`{name}`" not in guide] == []


def test_the_generated_reference_is_current():
    pages = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))["pages"]()
    stale = [path.name for path, text in pages.items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "Run python scripts/write_reference.py"
