"""What a report says in plain words."""

import html
from collections.abc import Iterator

import numpy as np

from treeselect.core import metadata
from treeselect.plots.report_findings import Findings, Part
from treeselect.workflows.neutrality import NeutralityTest

_SIGNIFICANCE = 0.05
_FEW_GENOMES = 50

_ABOUT = {
    "fps": (
        "FPS, the fitness proxy score, is high for a genome whose lineage was joined by many "
        "others in the recent past."
    ),
    "lbi": (
        "LBI, the local branching index, is high for a genome with much of the tree close "
        "around it."
    ),
    "consensus": (
        "Consensus is high for a genome that is close to all the others. It is the baseline that "
        "the other methods have to beat."
    ),
    "calibrated": (
        "Calibrated is the expected fitness in standard deviations, with a 90% interval from low "
        "to high, by a model that was fitted to simulations."
    ),
}
_ROOTS = {
    "outgroup": "The root was placed by an outgroup, which is not ranked.",
    "ancestral states": "The root was placed by the known ancestral states.",
    "clock": "The root was estimated from the sampling dates.",
    "least variance": "The root was estimated as the point from which the tips are most level.",
    "dates": "The tree keeps its root, and its branch lengths come from the dates of its nodes.",
}


def page_words(findings: Findings, file_name: str | None) -> dict[str, str]:
    """The fields of the page's template, as HTML."""
    unnamed = "A sample of genomes" if findings.truth is None else "A simulated sample"
    caption = findings.layout.caption
    texts = {
        "title": file_name or unnamed,
        "subtitle": _subtitle(findings),
        "tree_caption": sentence(caption) if caption else "",
        "truth_words": _truth(findings),
        "unless_truth": "hidden" if findings.truth is None else "",
        "unless_neutrality": "hidden" if findings.neutrality.result is None else "",
        **_neutrality(findings.neutrality),
    }
    lists = {
        "trust": _trust(findings),
        "assumed": _assumed(findings),
        "neutrality_notes": (("", sentence(note)) for note in _on_test(findings)),
    }
    return {key: html.escape(text) for key, text in texts.items()} | {
        key: "".join(_item(*item) for item in items) for key, items in lists.items()
    }


def label(method: str) -> str:
    return method.upper() if method in ("fps", "lbi") else method.capitalize()


def about_method(method: str) -> str:
    return _ABOUT.get(method, "")


def about_markers(method: str, count: int) -> str:
    if count == 0:
        return f"No mutation lies on a branch along which {label(method)} rises."
    return (
        f"{label(method)} rises most along the branches that carry these mutations. They mark "
        "lineages, and need not be why those did well: most mutations only ride along. Fully "
        "linked ones share a row, and of several origins the clade is that of the largest."
    )


def left_out(what: str, why: str) -> str:
    return sentence(f"{what}: {why}")


def sentence(note: str) -> str:
    """A note of the library's, with a capital and a full stop. A symbol keeps its case."""
    is_symbol = note.split()[1:2] == ["="] or not note.split()[0].isalpha()
    return (note if is_symbol else note[0].upper() + note[1:]).rstrip(".") + "."


def _item(lead: str, text: str) -> str:
    return f"<li><strong>{html.escape(lead)}</strong> {html.escape(text)}</li>"


def _subtitle(findings: Findings) -> str:
    subject = findings.subject
    origin = "tree as given"
    if subject.is_reconstructed:
        origin = "tree reconstructed from their sequences"
    elif metadata.info(subject.ts).get("kind") == "simulated":
        origin = "their true tree"
    if subject.ts.num_trees > 1:
        origin = f"{subject.ts.num_trees:,} local trees"
    parts = [f"{len(subject.names):,} genomes", origin]
    if subject.outgroup is not None:
        parts.append(f"outgroup {subject.outgroup}")
    return " · ".join(parts)


def _truth(findings: Findings) -> str:
    if findings.fitness is None:
        return ""
    if findings.fitness.nunique() == 1:
        return "These simulated genomes are all equally fit, so a ranking has nothing to find."
    words = (
        "These genomes were simulated, so their fitness is known. The figures are for this one "
        "sample; another from the same model can give quite different ones."
    )
    if findings.subject.is_reconstructed:
        return words
    return f"{words} The tree was given, and one reconstructed from sequences would have errors."


def _neutrality(part: Part[NeutralityTest]) -> dict[str, str]:
    if part.result is None:
        headline, brief = "Not tested", "The test does not apply to this input"
        words = left_out("It was not tested", part.why_not)
    else:
        p_value, null = part.result.p_value, part.result.null
        words = (
            "Selection keeps lineages apart for longer, and then joins them all at once. Of "
            f"{len(null):,} simulated neutral trees, {round(p_value * (len(null) + 1)) - 1:,} had "
            f"curves as high as this sample's (p = {p_value:.3g}). "
        )
        if p_value <= _SIGNIFICANCE:
            headline, brief = "Rejected", "A sign of selection, or of growth"
            words += "Selection can explain that, but so can a growing population."
        else:
            headline, brief = "Not rejected", "The ranking may reflect chance alone"
            words += "So the shape gives no clear sign of selection, nor does it rule it out."
        headline += f", p\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{p_value:.3g}"
    return {"neutrality_headline": headline, "neutrality_brief": brief, "neutrality_words": words}


def _trust(findings: Findings) -> Iterator[tuple[str, str]]:
    dates, test = findings.dates, findings.neutrality.result
    if test is not None and test.p_value > _SIGNIFICANCE:
        yield (
            "This tree shows no clear sign of selection.",
            "A neutral tree gets a ranking too, and there it means nothing.",
        )
    if len(findings.subject.names) < _FEW_GENOMES:
        yield "The sample is small.", "A few genomes more or less could change the ranking."
    if dates is not None and (span := np.nanmax(dates) - np.nanmin(dates)):
        yield (
            "The genomes are from different times.",
            f"Their dates span {span:,.2f} years, so a lineage may score high and have died out "
            "since. Colour the tree by date to see; treeselect forecast allows for dates.",
        )
    if _root(findings) in ("clock", "least variance"):
        yield "The root is a guess.", "FPS depends on it. An outgroup would place it better."
    yield (
        "Read it as a shortlist.",
        "In simulations the top of the ranking is rich in fit genomes, but the order within it "
        "is rough. A recent mutation has left no trace in the tree yet, however large its effect.",
    )
    yield (
        "Real data are harder than simulations.",
        "On past seasons of influenza, the plain consensus picked genomes closer to the next "
        "season than FPS or LBI did. Look at what the methods agree on.",
    )
    yield (
        "Growth looks like selection.",
        "A lineage that spread by luck, or that was sampled more densely, as in one outbreak or "
        "one laboratory, scores as high as a fit one.",
    )
    yield (
        "Scores compare these genomes only.",
        "They do not carry over to another sample. The calibrated ones hold only as far as this "
        "population is like the simulated ones behind them.",
    )


def _assumed(findings: Findings) -> Iterator[tuple[str, str]]:
    yield (
        "The population.",
        "The genomes are a random sample of one well-mixed population at one time, which has many "
        "mutations of small effect.",
    )
    yield "The tree.", " ".join(_on_tree(findings))
    for note in findings.notes:
        yield "The input.", sentence(note)
    for method, part in findings.attempts.items():
        for note in part.notes if part.result is not None else [f"left out: {part.why_not}"]:
            yield f"{label(method)}.", sentence(note)
    if (test := findings.neutrality.result) is not None:
        said = [*_on_test(findings), f"the random seed was {test.random_seed}"]
        yield "The neutrality test.", " ".join(map(sentence, said))


def _on_test(findings: Findings) -> list[str]:
    """Testing a part of a large sample builds a tree again, which repeats the notes on that."""
    return [note for note in findings.neutrality.notes if note not in findings.notes]


def _on_tree(findings: Findings) -> Iterator[str]:
    subject = findings.subject
    if subject.ts.num_trees > 1:
        yield "A score is the mean over all local trees, weighted by span. Only the first is drawn."
    else:
        yield "One tree holds for the whole genome, with no recombination."
    if subject.is_reconstructed:
        corrected = f", with the {subject.correction} correction" if subject.correction else ""
        yield f"It was built by neighbour joining{corrected}, and mutations serve as its clock."
    yield _ROOTS.get(_root(findings), "It is taken as given, with its root.")


def _root(findings: Findings) -> str:
    return metadata.info(findings.subject.ts).get("rooted_by", "")
