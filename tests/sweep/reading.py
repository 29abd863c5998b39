"""Reading a sentence as a user would, and holding it to the tables beside it."""

import re

import numpy as np
import pandas as pd

LEADS = re.compile(r" (?:has the|have the|ranks?) (highest|higher|lowest|lower)\b")
CODE_NAME = re.compile(
    r"(?<![\w.])(?!ibd_widgets)[a-z]+(_[a-z]+)+\b(?![(=])|\b(nan|inf)\b|\bNone\b(?! of)"
)


def bare(headline):
    return re.sub(r"^Provisional: | Read the cautions?\.$", "", headline)


def named(sentence):
    """The numbers of the labels, in the order in which they are named."""
    return [int(number) for number in re.findall(r"(\d{3})x", sentence)]


def without_labels(sentence, labels):
    """Each label as its number. It must be there exactly as written, with or without a heading."""
    for number, label in labels.items():
        sentence = sentence.replace(label, f"<{number}>")
    assert not named(sentence), f"A label was altered in {sentence!r}"
    return re.sub("lot <", "<", sentence)


def check_prose(*sentences):
    for sentence in sentences:
        found = CODE_NAME.search(sentence)
        assert not found, sentence[max(found.start() - 80, 0) : found.end() + 80]


def check_p_values(finding, tables):
    """Every p that a finding quotes is in one of the tables."""
    columns = [table[name] for table in tables for name in ("p", "p_after_others") if name in table]
    held = np.concatenate([[], *(column.to_numpy(float) for column in columns)])
    for quoted in re.findall(r"\bp (?:= |< )(\d\.\d+)", finding):
        assert (np.abs(held - float(quoted)) <= 1e-4).any(), f"{quoted} of {finding!r}"


def by_numbers(table):
    """A table of treatments or of pairs, indexed by the numbers of their labels."""
    rows = [tuple(named(str(label))) for label in table.index]
    return table.set_axis(pd.Index(rows, tupleize_cols=False))


def check_leader(sentence, means, sign):
    """Whoever is said to lead has the best mean. One with none must have the best raw mean."""
    found = LEADS.search(sentence)
    if not found:
        return
    means = by_numbers(means)
    leader = tuple(named(sentence[: found.start()]))[: len(means.index[0])]
    scores = sign * means["mean"]
    if not np.isnan(scores[leader]):
        assert scores[leader] >= scores.max() - 1e-7 * (1 + abs(scores.max())), sentence
    if "letters" in means and means["letters"][leader]:
        assert "a" in means["letters"][leader], sentence


def check_pairs(sentence, result):
    """What is said of the pairs is what their p-values say."""
    pairs = by_numbers(result.table)["p"]
    width = len(pairs.index[0]) // 2
    p = {frozenset([pair[:width], pair[width:]]): value for pair, value in pairs.items()}

    def each_in(words):
        numbers = named(words)
        return [tuple(numbers[i : i + width]) for i in range(0, len(numbers), width)]

    if re.search("each of the others", sentence):
        leader = each_in(sentence)[0]
        assert all(value < 0.05 for pair, value in p.items() if leader in pair), sentence
    if re.search("^No .*clearly (differs|apart)|do not clearly differ|no single pair", sentence):
        assert not any(value < 0.05 for value in p.values()), sentence
    for clause in sentence.split("; "):
        *some, other = each_in(clause) or [None]
        if re.search(" (is|are) not clearly (above|below) ", clause) and other is not None:
            leader = each_in(sentence)[0]
            assert all(p[frozenset([each, leader])] >= 0.05 for each in [*some, other]), sentence
        elif re.search(r" (is|are) \S+ (higher|lower) in | clearly ranks ", clause):
            assert all(p[frozenset([each, other])] < 0.05 for each in some), sentence
            check_direction(clause, result.means, some, other)


def check_direction(clause, means, some, other):
    """Of those that have a mean. The mean ranks of a ranking run the other way."""
    if "rank" in clause or other is None:
        return
    means = by_numbers(means)["mean"]
    sign = 1 if " higher " in clause else -1
    assert not any(sign * (means[each] - means[other]) < -1e-9 for each in some), clause


def check_selection(result, sign, verdict, checks):
    """The best are kept and named, the chances fill the places, and noise is called a lottery."""
    table, sentence = result.table.drop(list(checks)), bare(result.headline)
    scores, kept = sign * table["y"], table["kept"]
    assert scores[kept].min() >= scores[~kept].max() - 1e-7 * (1 + scores.abs().max())
    assert np.isclose(table["chance"].sum(), kept.sum())
    numbers = named(str(result.kept))
    assert named(sentence)[: len(numbers)] == numbers, sentence
    if re.match(r"No .* clearly differs? ", bare(verdict)) and ";" not in verdict:
        assert "lottery" in sentence, f"{verdict} | {sentence}"
    if "is a safe choice" in sentence:
        assert table["chance"][kept].min() >= 0.8


def check_consistency(result):
    """Winners are named only where the interaction is clear."""
    is_clear = (result.test["p"] < 0.05).any()
    assert is_clear or "winner" not in result.groups
    assert is_clear or "out best" not in result.headline
    assert ("within noise" in result.finding) <= ("winner" not in result.groups)
    assert result.groups["flagged"].equals(result.groups["reason"] != "")
