"""The parts of report.html that show the result: top pages, distribution and blocks."""

from pathlib import Path

from wikirank.errors import InputError
from wikirank.output.record import RunRecord
from wikirank.output.wording import counted, scientific
from wikirank.report import articles, axes, charts
from wikirank.report.certainty import Certainty, certainty
from wikirank.report.charts import Series
from wikirank.report.markup import Html, folded, link, name, section, table, tag

_FIRST_PAGES = 25
_MOST_BLOCKS = 100
#: Under a larger error bound, pages that tie may yet turn out to differ.
_SETTLED_BOUND = 1e-12


def top_pages(record: RunRecord, folder: Path) -> Html:
    sure = certainty(record)
    titles = _titles(record, folder)
    rows = [
        [
            tag("span", str(place), kind="soft"),
            _page(record, page.name, titles.get(page.name)),
            f"{page.rank:#.4g}",
            f"{page.in_links:,}",
            f"{page.out_links:,}",
            _true_place(*span),
        ]
        for place, (page, span) in enumerate(zip(record.top, sure.places, strict=True), 1)
    ]
    headers = ["#", "page", "rank", "in", "out", "true place"]
    sentence = "With their links in and out."
    if sure.says_much:
        sentence += " A tick means that the place is certain."
    else:
        headers, rows = headers[:-1], [row[:-1] for row in rows]
    content = [table(headers, rows[:_FIRST_PAGES], text=[1]), _verdict(sure, record)]
    if rest := rows[_FIRST_PAGES:]:
        summary = f"The next {counted(len(rest), 'page')}"
        content.append(folded(summary, table(headers, rest, text=[1])))
    return section(
        "Top pages", sentence, *content, kind="long" if len(rows) >= _FIRST_PAGES else ""
    )


def _titles(record: RunRecord, folder: Path) -> dict[str, str]:
    """Under --by-wikidata only the export knows what the pages are called."""
    if not (record.settings.get("by_wikidata") and record.settings.get("export")):
        return {}
    from wikirank.output.export import first_titles

    return first_titles(folder, record.settings["export"], len(record.top))


def _page(record: RunRecord, page: str, title: str | None) -> Html:
    in_words = Html(name(page).replace("_", "_<wbr>"))  # where a narrow screen should break it
    linked = link(articles.address(record, page), in_words)
    return tag("span", linked, " ", name(title)) if title else linked


def _true_place(best: int, worst: int | None) -> Html:
    if best == worst:
        return tag("span", "✓", kind="sure")
    return tag("span", f"{best}–{worst}" if worst else f"{best}+", kind="soft")


def _verdict(sure: Certainty, record: RunRecord) -> Html:
    depth, listed = sure.depth, len(record.top)
    if depth == listed:
        claim = "The order of all listed pages is certain."
    elif depth:
        claim = f"The order is certain down to place {depth}."
    else:
        passes = counted(len(record.passes), "pass")
        claim = f"These are the ranks after {passes}."
    parts: list[str] = [tag("strong", claim)]
    pair = f" Places {depth + 1} and {depth + 2}"
    if sure.tied:
        parts.append(f"{pair} tie, to rounding; pages of equal rank are listed by name.")
    elif not depth:
        bound, change = scientific(record.error_bound), scientific(record.passes[-1].l1_change)
        parts.append(
            f" The last one moved them by {change} in all, and together they are at most {bound} "
            "from the exact ranks. That worst case is too wide to prove their order."
        )
    elif depth < listed:
        bound = scientific(record.error_bound)
        parts.append(f"{pair} differ by no more than the error bound, {bound}, so they could swap.")
    if sure.tolerance:
        flag = tag("code", f"--tolerance {scientific(sure.tolerance, 0)}")
        parts += [" To settle more, run with ", flag, "."]
    elif sure.tied and record.error_bound > _SETTLED_BOUND:
        parts += [" A lower ", tag("code", "--tolerance"), " parts them only if they truly differ."]
    return tag("p", *parts)


def distribution(record: RunRecord) -> Html:
    sentence = "Rank by place, on log scales. A straight line is a power law."
    if zero := next((place for place, rank in record.distribution if rank <= 0), None):
        sentence += f" By place {zero:,} the ranks are 0, which a log scale cannot show."
    series, mean = [Series("rank", record.distribution)], ("mean", 1 / record.pages)
    chart = charts.lines("Rank by place", series, axes.decades, "place", axes.places, goal=mean)
    return section("Distribution of ranks", sentence, chart)


def block_rows(folder: Path) -> list[list[str]] | None:
    """The fields of blocks.tsv, or None without that file."""
    if not (path := folder / "blocks.tsv").exists():
        return None
    # Not `splitlines`: a name may hold other line separators of Unicode.
    lines = path.read_text(encoding="utf-8", errors="replace").rstrip("\n").split("\n")[1:]
    rows = [line.split("\t") for line in lines]
    try:
        for block, pages, _, rank, *_ in rows:
            int(block), int(pages), float(rank)
    except ValueError:
        raise InputError(f"{path} is damaged. Restore it, or remove it to do without.") from None
    return rows


def blocks(record: RunRecord, folder: Path) -> Html:
    if record.in_block_share is None:
        return Html()
    sentence = (
        f"{counted(record.settings['blocks'], 'block')}. {record.in_block_share:.1%} of the links "
        "stay inside one; the more do, the more a pass achieves."
    )
    if (lines := block_rows(folder)) is None:
        return section("Blocks", sentence, tag("p", "blocks.tsv is missing from the folder."))
    sizes = [(int(block), int(pages)) for block, pages, *_ in lines]
    rows = [
        [block, f"{int(pages):,}", name(best), f"{float(rank):#.4g}"]
        for block, pages, best, rank, *_ in lines[:_MOST_BLOCKS]
    ]
    is_whole = len(rows) == len(lines)
    summary = "Each block" if is_whole else f"The first {len(rows)}; blocks.tsv has all"
    return section(
        "Blocks",
        sentence,
        charts.lines("Pages by block", [Series("pages", sizes)], charts.COUNTS, "block"),
        folded(summary, table(["block", "pages", "best page", "its rank"], rows, text=[2])),
    )
