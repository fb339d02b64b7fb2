"""Prefixes that lead to other wikis.

A dump does not list its own, so these are Wikimedia's common ones. A prefix missing here only moves
a count: the link is passed on as a title, and then dropped because there is no such page.
"""

_PROJECTS = """
commons foundation incubator mediawikiwiki meta metawikimedia phabricator species wikibooks wikidata
wikifunctions wikimedia wikinews wikipedia wikiquote wikisource wikispecies wikitech wikiversity
wikivoyage wikt wiktionary
"""

_SHORT_FORMS = "arxiv b c d doi f m mw n phab q s v voy w wmf"

_LANGUAGES = """
aa ab ace ady af ak als alt am ami an ang anp ar arc ary arz as ast atj av avk awa ay az azb ba ban
bar bat-smg bcl be be-tarask be-x-old bg bh bi bjn blk bm bn bo bpy br bs bug bxr ca cbk-zam cdo ce
ceb ch cho chr chy ckb co cr crh cs csb cu cv cy da dag de din diq dsb dty dv dz ee el eml en eo es
et eu ext fa ff fi fiu-vro fj fo fr frp frr fur fy ga gag gan gcr gd gl glk gn gom gor got gu guw gv
ha hak haw he hi hif ho hr hsb ht hu hy hyw hz ia id ie ig ii ik ilo inh io is it iu ja jam jbo jv
ka kaa kab kbd kbp kg ki kj kk kl km kn ko koi kr krc ks ksh ku kv kw ky la lad lb lbe lez lfn lg li
lij lld lmo ln lo lrc lt ltg lv mad mai map-bms mdf mg mh mhr mi min mk ml mn mni mnw mo mr mrj ms
mt mus mwl my myv mzn na nah nan nap nb nds nds-nl ne new ng nia nl nn no nov nqo nrm nso nv ny oc
olo om or os pa pag pam pap pcd pdc pfl pi pih pl pms pnb pnt ps pt qu rm rmy rn ro roa-rup roa-tara
ru rue rw sa sah sat sc scn sco sd se sg sh shi shn si simple sk skr sl sm smn sn so sq sr srn ss st
stq su sv sw szl szy ta tay tcy te tet tg th ti tk tl tn to tpi tr trv ts tt tum tw ty tyv udm ug uk
ur uz ve vec vep vi vls vo wa war wo wuu xal xh xmf yi yo yue za zea zh zh-classical zh-min-nan
zh-yue zu
"""

LANGUAGES = tuple(_LANGUAGES.split())

_IN_ANY_CASE = frozenset(_PROJECTS.split())
# Not every wiki reserves these, and where one does not, "It: Chapter Two" is an article.
_IN_LOWER_CASE = frozenset(f"{_SHORT_FORMS} {_LANGUAGES}".split())


def is_interwiki(prefix: str) -> bool:
    return prefix in _IN_LOWER_CASE or prefix.lower() in _IN_ANY_CASE
