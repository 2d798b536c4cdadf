"""What a marker's name means, in the common marker sets and skeletons."""

import re
from collections.abc import Mapping, Sequence

from core.notices import Refusal

# Each landmark's spellings, the most trusted first, without the side and in lower case. A plain "knee" or
# "ankle" is the lateral marker in a marker set and the centre in a skeleton: either way it is used alone.
_SIDED = {
    "asis": "asis asi ias",
    "psis": "psis psi ips",
    "hip centre": "hjc hipjc hipjoint hipcentre hipcenter hipjointcentre hipjointcenter fep",
    "hip": "hip upleg upperleg",
    "trochanter": "gtr gtro gt ftc troc troch tro trochanter greatertrochanter",
    "knee centre": "kjc kneejc kneejoint kneecentre kneecenter kneejointcentre kneejointcenter feo",
    "knee lateral": "kneelat kneelateral latknee lateralknee lek lfc lfe fle lepi lkn lknee kne",
    "knee medial": "kneemed kneemedial medknee medialknee mek mfc mfe fme mepi mkn mknee mkne knm knem",
    "knee": "knee lowerleg",
    "ankle centre": "ajc anklejc anklejoint anklecentre anklecenter anklejointcentre anklejointcenter tio",
    "ankle lateral": "anklelat anklelateral latankle lateralankle lmal latmal lm lma fal lankle ank",
    "ankle medial": "anklemed anklemedial medankle medialankle mmal medmal mm mma tam mankle mank med anm ankm",
    "ankle": "ankle",
    "heel": "heel hee cal calc calcaneus fcc",
    "toe": "toe mt2 fm2 toetip footindex bigtoe mt1 fm1 mt5 fm5 foot",
    "forehead": "fhd temple headfront",
    "back of head": "bhd headback",
}
_UNSIDED = {
    "sacrum": "sacr sacrum sacral vsacral",
    "head top": "tophead headtop vertex",
    "head": "head",
    "spine": "spinebase spinemid spine hipcenter spinenavel spinechest",  # only skeletons have one
}
_SIDE_FIRST = re.compile(r"(left|right|l|r)(.+)")
_SIDE_LAST = re.compile(r"(.+?)(?:[\W_]*((?i:left|right))|[\W_]+([lrLR])|(?<=[a-z])([LR]))")


def recognise(names: Sequence[str]) -> dict[str, int]:
    """For each landmark that is present, such as "left knee lateral", the index of its marker."""
    found: dict[str, list[tuple[int, int]]] = {}
    for index, name in enumerate(names):
        if meaning := _meaning(name.rpartition(":")[2].strip()):
            found.setdefault(meaning[0], []).append((meaning[1], index))
    for landmark, markers in found.items():
        _check_single(landmark, [names[index] for rank, index in markers if rank == min(markers)[0]])
    return {landmark: min(markers)[1] for landmark, markers in found.items()}


def mapped(names: Sequence[str], marker_map: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """The indices of the markers that the user's map names."""
    indices = {_plain(name.rpartition(":")[2]): index for index, name in enumerate(names)}
    indices |= {_plain(name): index for index, name in enumerate(names)}
    for landmark, wanted in marker_map.items():
        if absent := [name for name in wanted if _plain(name) not in indices]:
            sentence = f"The marker map gives {absent[0]!r} for the {landmark}, but the trial has no such marker"
            raise Refusal("bad_marker_map", f"{sentence}, or seldom sees it. It has {listed(names)}.")
        for name in wanted:
            _check_one_walker(name, names)
    return {landmark: [indices[_plain(name)] for name in wanted] for landmark, wanted in marker_map.items()}


def listed(names: Sequence[str]) -> str:
    shown = ", ".join("".join(filter(str.isprintable, name[:30])) for name in names[:12])
    return f"{shown} and {len(names) - 12} more" if len(names) > 12 else shown or "none"


def _meaning(name: str) -> tuple[str, int] | None:
    """The landmark, and the rank of this spelling."""
    readings = [("", _plain(name), _UNSIDED)]
    if first := _SIDE_FIRST.fullmatch(_plain(name)):
        readings.append((first[1], first[2], _SIDED))
    if last := _SIDE_LAST.fullmatch(name):
        readings.append((last[2] or last[3] or last[4], _plain(last[1]), _SIDED))
    for side, spelling, landmarks in readings:
        for landmark, spellings in landmarks.items():
            if spelling in spellings.split():
                prefix = {"": "", "l": "left ", "r": "right "}[side[:1].lower()]
                return prefix + landmark, spellings.split().index(spelling)
    return None


def _check_single(landmark: str, names: Sequence[str]) -> None:
    if len(names) > 1:
        sentence = f"The trial has more than one {landmark} ({listed(names)}): export one walker only"
        raise Refusal("ambiguous", f"{sentence}, or choose with a marker map (--marker-map).")


def _check_one_walker(wanted: str, names: Sequence[str]) -> None:
    """A map's name without a walker's prefix must not be left to pick among several."""
    if _plain(wanted) in map(_plain, names):
        return
    if len(alike := sorted({name for name in names if _plain(name.rpartition(":")[2]) == _plain(wanted)})) > 1:
        sentence = f"The marker map's {wanted!r} could be any of {listed(alike)}"
        raise Refusal("ambiguous", f"{sentence}: write the whole name.")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())
