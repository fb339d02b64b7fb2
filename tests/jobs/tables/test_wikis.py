"""Made-up wikis through the jobs, against following each link by hand."""

import csv
import random
from collections import Counter

import networkx as nx
import pytest
from graphs import converged, iterated, l1

import wikirank

ONE_BLOCK = {"method": "gauss-seidel", "blocks": 1, "tolerance": 1e-10}


class Wiki:
    """With chains and cycles of redirects, red links, repeated rows, and pages that share items."""

    def __init__(self, name, seed):
        self.name, rng = name, random.Random(seed)
        titles = [f"{name}_{number}" for number in range(60)]
        self.ids = dict(zip(titles, rng.sample(range(1, 500), 60), strict=True))
        self.articles = titles[:25]
        self.redirects = {title: rng.choice(titles[15:]) for title in titles[25:44]}
        self.redirects |= dict(zip(titles[44:52], [*titles[45:52], titles[0]], strict=True))
        self.links = {title: rng.choices(titles, k=rng.randrange(14)) for title in self.articles}
        self.items = {title: rng.randrange(1, 30) for title in self.articles[3:]}

    def graph(self):
        graph = nx.empty_graph(self.articles, nx.DiGraph)
        for title, links in self.links.items():
            for link in links:
                for _ in self.ids:
                    link = self.redirects.get(link, link)
                if link in self.articles and link != title:
                    graph.add_edge(title, link)
        return graph

    def write(self, folder, form):
        if form == "xml":
            return self._write_xml(folder)
        ids, pages = self.ids, [*self.articles, *self.redirects]
        links = [(ids[one], to) for one, links in self.links.items() for to in links]
        links += [(ids[one], to) for one, to in self.redirects.items()]
        tables = {
            "page page_id page_namespace page_title page_is_redirect": [
                (ids[one], 0, one, int(one in self.redirects)) for one in pages
            ],
            "redirect rd_from rd_namespace rd_title": [
                (ids[one], 0, to) for one, to in self.redirects.items()
            ],
            "page_props pp_page pp_propname pp_value": [
                (ids[one], "wikibase_item", f"Q{item}") for one, item in self.items.items()
            ],
        }
        if form == "titles":
            tables["pagelinks pl_from pl_namespace pl_title"] = [(a, 0, b) for a, b in links]
        else:
            targets = [(number + 2**33, 0, title) for title, number in ids.items()]
            tables["linktarget lt_id lt_namespace lt_title"] = [*targets, (1, 4, "Help")]
            rows = [(source, 0, ids[title] + 2**33) for source, title in links]
            rows += [(links[0][0], 0, 1), (links[0][0], 0, 2), (999, 0, 1), (999, 2, 1)]
            tables["pagelinks pl_from pl_from_namespace pl_target_id"] = rows
        return [self._write_table(folder, *one.split(), rows=rows) for one, rows in tables.items()]

    def _write_table(self, folder, table, *columns, rows):
        path = folder / f"{self.name}wiki-20240101-{table}.sql"
        lines = [f"CREATE TABLE `{table}` ({', '.join(f'`{one}` int' for one in columns)});"]
        for first in range(0, len(rows), 20):
            values = ",".join(repr(row).replace(" ", "") for row in rows[first : first + 20])
            lines.append(f"INSERT INTO `{table}` VALUES {values};")
        path.write_text("\n".join(lines) + "\n")
        return path

    def _write_xml(self, folder):
        def page(title, links, year=2020):
            mark = f'<redirect title="{to}"/>' if (to := self.redirects.get(title)) else ""
            text = "".join(f"[[{link}]]" for link in links)
            revision = f"<timestamp>{year}-01-01T00:00:00Z</timestamp><text>{text}</text>"
            head = f"<title>{title}</title><ns>0</ns><id>{self.ids[title]}</id>{mark}"
            return f"<page>{head}<revision>{revision}</revision></page>\n"

        pages = [page(title, self.links.get(title, [])) for title in self.redirects | self.links]
        pages += [page(title, self.articles, year=2001) for title in self.articles[:3]]
        pages += [page(title, self.links[title]) for title in self.articles[2:5]]
        path = folder / "dump.xml"
        path.write_text(f"<mediawiki>\n{''.join(pages)}</mediawiki>\n")
        return [path]


def exported(folder):
    with (folder / "pages.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("form", ["ids", "titles", "xml"])
@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_the_tables_give_the_graph_and_the_counts_of_the_textbooks_jobs(
    seed, form, tmp_path, in_pieces
):
    wiki = Wiki("Aa", seed)
    files, graph = wiki.write(tmp_path, form), wiki.graph()
    blocked = wikirank.rank(files, output=tmp_path / "blocked", export="csv", **ONE_BLOCK)
    simple = wikirank.rank(files, output=tmp_path / "simple", export="csv", iterations=1)
    assert l1(blocked.ranks, converged(graph)) <= 1e-10
    assert l1(simple.ranks, iterated(graph, 1)) < 1e-14
    assert (blocked.links, blocked.skipped) == (graph.size(), simple.skipped)
    for rows in (exported(tmp_path / "blocked"), exported(tmp_path / "simple")):
        assert rows.keys() == set(graph)
        for name, row in rows.items():
            item = f"Q{wiki.items[name]}" if name in wiki.items and form != "xml" else ""
            facts = (graph.in_degree(name), graph.out_degree(name), wiki.ids[name], item)
            found = [row[key] for key in ("links_in", "links_out", "page_id", "wikidata_id")]
            assert found == list(map(str, facts))


@pytest.mark.parametrize(
    "partition", ["range", "random", pytest.param("metis", marks=pytest.mark.slow)]
)
def test_many_buckets_give_the_memory_runners_blocks(partition, tmp_path, in_pieces):
    files = Wiki("Aa", 2).write(tmp_path, "ids")
    settings = {"method": "jacobi", "blocks": 4, "partition": partition, "iterations": 2}
    ours, memory = (wikirank.rank(files, runner=one, **settings) for one in ("inline", "memory"))
    assert l1(ours.ranks, memory.ranks) < 1e-14
    assert ours.skipped == memory.skipped


@pytest.mark.parametrize("settings", [ONE_BLOCK, {"iterations": 2}], ids=["blocked", "simple"])
@pytest.mark.parametrize("count", [pytest.param(1, marks=pytest.mark.slow), 3])
def test_merged_wikis_are_the_sum_of_their_graphs(count, settings, tmp_path, in_pieces):
    wikis = [Wiki(name, seed) for seed, name in enumerate(["zz", "aa", "mm"][:count])]
    forms = zip(wikis, ["ids", "titles", "ids"], strict=False)
    files = [file for wiki, form in forms for file in wiki.write(tmp_path, form)]
    weights, titles, without_id = Counter(), {}, 0
    for wiki in wikis:
        name = {title: f"Q{item}" for title, item in wiki.items.items()}
        for title in sorted(name):
            titles.setdefault(name[title], (title, str(wiki.ids[title])))
        pairs = [(name.get(a), name.get(b)) for a, b in wiki.graph().edges]
        weights.update({(a, b) for a, b in pairs if a and b and a != b})
        without_id += sum(None in pair for pair in pairs)
    graph = nx.empty_graph(titles, nx.DiGraph)
    graph.add_weighted_edges_from((a, b, weight) for (a, b), weight in weights.items())

    out = tmp_path / "out"
    result = wikirank.rank(files, by_wikidata=True, export="csv", output=out, **settings)
    assert (
        l1(result.ranks, converged(graph) if "method" in settings else iterated(graph, 2)) < 1e-10
    )
    assert result.links == graph.size()
    assert result.skipped["pages: no Wikidata id"] == 3 * count
    assert result.skipped["links: from or to a page with no Wikidata id"] == without_id
    assert {name: (row["title"], row["page_id"]) for name, row in exported(out).items()} == titles


def test_wikis_without_any_item_are_refused(tmp_path):
    wiki = Wiki("aa", 0)
    wiki.items = {}
    with pytest.raises(wikirank.InputError, match="Wikidata id"):
        wikirank.rank(wiki.write(tmp_path, "ids"), by_wikidata=True)
