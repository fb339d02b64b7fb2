"""Namespaces and ids, in each reader. tests/test_wiki_runs.py has them through the runners."""

import os
from collections import Counter

import pytest

from wikirank.readers.wiki.html import pages as html
from wikirank.readers.wiki.html import tree
from wikirank.readers.wiki.sql import tables as sql
from wikirank.readers.wiki.xml import pages as xml
from wikirank.readers.wiki.xml.titles import Dropped, Titles

SITE = {"6": "Datei", "14": "Kategorie", "104": "Anhang"}


def read(reader, data, ranked=(0,)):
    layout = reader.describe(data) | {"ranked_namespaces": ranked}
    return list(reader.read(data, layout, Counter()))


def export(*pages):
    spaces = '<namespace key="0" case="case-sensitive"/>'
    spaces += '<namespace key="2" case="first-letter">Benutzer</namespace>'
    body = "".join(
        f"<page><title>{title}</title>{fields}<revision><id>9</id><text>{text}</text></revision></page>"
        for title, fields, text in pages
    )
    site = f"<siteinfo><namespaces>{spaces}</namespaces></siteinfo>"
    return f"<mediawiki>{site}{body}</mediawiki>".encode()


@pytest.mark.parametrize(
    ("target", "name"),
    [
        (":kategorie : köln#K", "Category:Köln".encode()),
        (":Category:B", b"Category:B"),
        ("de:Kategorie:B", b"Category:B"),
        (":Image:B.jpg", b"File:B.jpg"),
        ("anhang:B:c", b"Namespace104:B:c"),
        ("#Section", b""),
        ("Kategorie:B", Dropped.OTHER_NAMESPACE),
        ("Datei:B.jpg", Dropped.OTHER_NAMESPACE),
        ("Help:B", Dropped.OTHER_NAMESPACE),
        ("An article", Dropped.OTHER_NAMESPACE),
        ("Anhang:#B", Dropped.INVALID),
    ],
)
def test_wikitext_links_to_other_namespaces(target, name):
    assert Titles(SITE, host="de.wikipedia.org", ranked=[6, 14, 104]).article(target) == name


def test_each_namespace_has_its_own_rule_for_capitals_and_pages_have_ids():
    data = export(
        ("Benutzerin:Ada", "<ns>2</ns><id>12</id>", "[[b]] [[benutzer:b]]"),
        ("Benutzer:B", "", "#REDIRECT [[Category:b]]"),
    )
    first, second = read(xml, data, [0, 2, 14])
    assert (first.name, first.links, first.page_id) == (b"User:Ada", [b"b", b"User:B"], 12)
    assert (second.name, second.redirect, second.page_id) == (b"User:B", b"Category:b", 0)


@pytest.mark.parametrize("word", ["WEITERLEITUNG", "Weiterleitung", "перенаправление", "YÖNLENDİR"])
def test_translated_redirects_count_unless_the_export_marks_its_own(word):
    unmarked = ("R", "<ns>0</ns>", f"#{word} [[B]]")
    assert read(xml, export(unmarked))[0].redirect == b"B"
    marked = ("S", '<ns>0</ns><redirect title="B"/>', "")
    assert read(xml, export(unmarked, marked))[0].redirect is None


def test_tables_from_before_linktarget():
    data = b"INSERT INTO pagelinks (pl_from,pl_namespace,pl_title) VALUES "
    data += b"(1,0,'A'),(1,14,'A'),(1,14,''),(1,4,'A');"
    assert read(sql, data, [0, 14]) == [(b"1", b"A"), (b"1", b"Category:A")]


def test_page_props_gives_only_wikidata_ids():
    data = b"INSERT INTO mw_page_props (pp_page,pp_propname,pp_value,pp_sortkey) VALUES "
    data += b"(1,'templatedata','\x1f\x8b\\0\xff\\'),(',NULL),(1,'wikibase_item','Q42',NULL),"
    data += b"(2,'defaultsort','Q7',1.5),(3,'wikibase_item','',NULL),(4,'wikibase_item','q5',NULL);"
    assert read(sql, data) == [(b"1", b"42"), (b"4", b"5")]


def test_static_html_keeps_the_names_of_its_files():
    hrefs = "".join(f'<a href="../{to}.html">' for to in ("A", "Category~C", "User~U"))
    lines = [
        f'{name}:<body class="ns-{number}"><div id="bodyContent">{hrefs}</div>\n'.encode()
        for name, number in [("A", 0), ("Kategorie~K", 14), ("Category~C", 14), ("User~U", 2)]
    ]
    layout = {"rules": "wiki", "separator": ":", "ranked_namespaces": [0, 14]}
    pages = list(html.read(b"".join(lines), layout, Counter()))
    assert [page.name for page in pages] == [b"A", b"Kategorie~K", b"Category~C"]
    assert pages[0].links == [b"A", b"Category~C"]


def test_a_static_dump_on_windows(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(os, "sep", "\\")
        line = tree._line("", "C:\\dump\\a\\Apple.html", b"<p>", None)
        is_page = tree.is_page_name("C:\\dump\\._Apple.html")
    assert (line, is_page) == (b"Apple\t<p>\n", False)
