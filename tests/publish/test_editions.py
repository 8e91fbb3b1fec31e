"""A teacher's choice of chapters, their order and the title."""

import re
import subprocess

import pytest
import tiny
from nbformat.v4 import new_markdown_cell, new_notebook

from relbook.cli import main
from relbook.publish import chapters, freshness, notebooks, references, site

LESSON = """\
# Lesson {n}

See [Chapter 19](19-lesson.ipynb#its-idea) and
[Theorem 3.1](03-lesson.ipynb "prf:ref thm-3").

## Its idea

:::{{prf:theorem}}
:label: thm-{n}

$$
x = {n}
$$ (eq-{n})
:::

### A detail

:::{{exercise}} One
:label: ex-{n}

Why?
:::
"""
GLOSSARY = """\
# Index

```{glossary}
kept term
  It stays. [Chapter 19](../notebooks/19-lesson.ipynb#its-idea)

lost term
  It goes. [Chapter 3](../notebooks/03-lesson.ipynb#its-idea)
```

```{subject-index}
```

```{worked-examples}
```
"""
NEEDS = "# Teach\n\n| Chapter | Needs |\n|---|---|\n| 4 Four | 1, 3 |\n| 19 Nineteen | 3 |\n"


@pytest.fixture
def book(root, tmp_path, monkeypatch):
    """A release of four lessons, which `relbook new` copies."""
    folder = tmp_path / "release"
    for n in (1, 3, 4, 19):
        notebook = new_notebook(cells=[new_markdown_cell(LESSON.format(n=n))])
        notebooks.prepare_to_store(notebook)
        freshness.stamp(notebook, folder, [])
        notebooks.write(notebook, folder / f"notebooks/{n:02}-lesson.ipynb")
    lessons = "".join(f"      - file: notebooks/{n:02}-lesson\n" for n in (1, 3, 4, 19))
    toc = tiny.TOC.replace("      - file: notebooks/01-pumps\n", lessons).split(
        "      - file: book/ex"
    )
    texts = {
        "_toc.yml": toc[0],
        "_config.yml": (root / "_config.yml").read_text(encoding="utf-8"),
        "book/welcome.md": "# Reliability, runs and production lines\n",
        "book/subjects.md": GLOSSARY,
        "book/teaching.md": NEEDS,
        "book/refs/core.bib": "",
        "book/_static/relbook.css": "",
        "book/slides/19-lesson.md": "",
        "book/problems/03-lesson.py": "",
    }
    site.place({folder / name: text.encode() for name, text in texts.items()})
    monkeypatch.setattr(site, "original", lambda: folder)
    return tmp_path / "course"


def read(book, page):
    return (book / f"_build/html/{page}.html").read_text(encoding="utf-8")


def side_bar(page):
    return re.findall(r">(\d+)\. Lesson (\d+)<", page.split("bd-links")[1].split("</nav>")[0])


def test_a_course_keeps_its_numbers_and_builds_without_a_warning(book, capfd):
    assert main(["new", str(book), "--chapters", "1", "19", "4"]) == 0
    note = "Chapter 3 is not in this edition. It is a prerequisite of Chapter 4 and Chapter 19."
    assert capfd.readouterr().out.count(note) == 1
    assert not list(book.rglob("03-*")) and (book / "book/slides/19-lesson.md").exists()
    settings = (book / "_config.yml").read_text(encoding="utf-8")
    (book / "_config.yml").write_text(re.sub("title: .*", "title: ENGR <301>", settings, count=1))
    assert main(["build", str(book), "--strict"]) == 0
    assert capfd.readouterr().out.count(note) == 1

    page = read(book, "notebooks/19-lesson")
    assert side_bar(page) == [("1", "1"), ("19", "19"), ("4", "4")]
    for words in ["Exercise 19.1", "Theorem 19.1", "(19.1)", "19.1. </span>Its idea", ">A detail"]:
        assert words in page
    assert "Theorem 3.1 (not in this edition)" in page
    assert "Theorem 3.1 (not in" in (book / "_build/html/downloads/04-lesson.ipynb").read_text()
    index = read(book, "book/subjects").split('"rb-index">')[1]
    assert "kept term" in index and "lost term" not in index and "rb-examples" not in index
    for text in (page, read(book, "book/welcome")):
        assert "ENGR &lt;301&gt;" in text and "production lines" not in text.lower()

    # Drop another chapter by hand, and put a page of one's own first.
    toc = (book / "_toc.yml").read_text().replace("      - file: notebooks/19-lesson\n", "")
    (book / "_toc.yml").write_text(toc.replace("chapters:\n", "chapters:\n      - file: plan\n", 1))
    (book / "plan.md").write_text("# Plan\n\n[A slip](notebooks/04-leson.ipynb)\n")
    assert main(["build", str(book)]) == 0
    (warning,) = re.findall(r"WARNING.*", "".join(capfd.readouterr()))
    assert "04-leson" in warning
    page = read(book, "notebooks/04-lesson")
    assert side_bar(page) == [("1", "1"), ("4", "4")] and "Chapter 19 (not in this edition)" in page
    assert not list((book / "_build/html").rglob("19-lesson*"))
    assert main(["handout", "19", "--book", str(book), "-o", str(book)]) == 1
    assert "19-lesson.ipynb is not in this edition" in capfd.readouterr().err


def test_numbers_and_the_index_follow_a_change_to_one_chapter(book):
    assert main(["new", str(book)]) == 0
    (book / "book/problems/03-lesson.py").unlink()  # it is empty
    assert main(["build", str(book)]) == 0

    def change(old, new):
        notebook = notebooks.read(path := book / "notebooks/03-lesson.ipynb")
        notebook.cells[0].source = notebook.cells[0].source.replace(old, new)
        notebooks.write(notebook, path)
        assert main(["build", str(book)]) == 0
        return read(book, "notebooks/03-lesson")

    assert ">3.1</a>" not in read(book, "book/subjects")
    assert "Exercise 3.1" in change("## Its idea", "## Its idea\n\nA kept\nterm.")
    assert ">3.1</a>" in read(book, "book/subjects")
    assert "Theorem 3.2" in change("term.", "term.\n\n:::{prf:theorem}\n:label: new\n\nSo.\n:::")
    assert "Theorem 3.2" in read(book, "notebooks/04-lesson")


def test_refreshing_keeps_a_link_to_a_chapter_that_is_left_out(book):
    main(["new", str(book), "--chapters", "4"])
    references.relink(book, notebooks.select(book))
    (cell,) = notebooks.read(book / "notebooks/04-lesson.ipynb").cells
    assert '[Theorem 3.1](03-lesson.ipynb "prf:ref thm-3")' in cell.source


@pytest.mark.parametrize(("numbers", "message"), [(["20"], "from 1 to 19"), (["4", "4"], "once")])
def test_a_wrong_choice_of_chapters_writes_nothing(book, capsys, numbers, message):
    assert main(["new", str(book), "--chapters", *numbers]) == 1
    assert message in capsys.readouterr().err and not book.exists()


def test_the_real_book_states_the_prerequisites_of_every_lesson(root):
    lessons = set(chapters.numbered(chapters.listed(root)).values())
    needs = chapters.prerequisites(root)
    assert set(needs) == lessons and 3 in needs[12]
    assert chapters.missing_prerequisites(root, lessons) == []


def test_the_real_contents_can_be_cut_to_a_course(root, tmp_path):
    (tmp_path / "_toc.yml").write_bytes(site.release([1, 19, 4])["_toc.yml"])
    pages, everything = chapters.listed(tmp_path), chapters.listed(root)
    assert sorted(chapters.numbered(pages).values()) == [1, 4, 19]
    assert everything - pages <= set(chapters.numbered(everything))


def test_git_publishes_all_of_an_edition_and_none_of_the_class(tmp_path):
    assert main(["new", str(tmp_path)]) == 0
    edition = {p.relative_to(tmp_path).as_posix() for p in tmp_path.rglob("*") if p.is_file()}
    private = ["gradebook.csv", "class.xlsx", "submissions.zip", "submissions/a.ipynb"]
    private += ["week-2.xml", "week-2.zip", "grades/grades.csv", "midterm/mark-scheme-A.pdf"]
    for name in [*private, "notebooks/pumps.csv"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    listing = ["git", "ls-files", "--others", "--exclude-per-directory=.gitignore"]
    published = subprocess.check_output(listing, cwd=tmp_path, text=True).splitlines()
    assert set(published) == edition | {"notebooks/pumps.csv"}
