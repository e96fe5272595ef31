"""Why these?"""

from collections.abc import Iterator

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.selection import SelectionRecord, SubsetSearch
from scorec.reports.exhibits.correlations import correlation_table
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, marked, tabulate, words
from scorec.reports.exhibits.source import passed_over_table
from scorec.reports.formats import capital, count, counted, fixed, general, p_value, unticked
from scorec.reports.pack.frozen import frozen_lead, population_table, record_notice, screened_table
from scorec.reports.page import Section
from scorec.spec.model_types import model_type

_MEASURES = {"pearson": "Pearson’s r", "phi": "Phi", "cramers_v": "Cramér’s V", "u": "U test (z)"}
_PAIRS = 10
_WOE = "Between the characteristics’ weights of evidence; 0 is unrelated, and 1 or −1 is the same information."


def section(card: Scorecard, evidence: Evidence) -> Section:
    history = evidence.search_history
    if not model_type(evidence.model.type).fitted and not history:
        return Section("Selection", "Nothing was selected: the spec gives the characteristics and their points.")
    selection, matrix = evidence.selection, evidence.selection.correlations
    parts: dict[str, object] = {
        "candidates": _candidates(evidence),
        "passed_over": _passed_over(evidence),
        "steps": _steps(selection),
        "search": selection.search and _search(selection.search),
        "correlations": matrix and correlation_table("Correlations in the card", matrix.names, matrix.values, _WOE),
        "pairs": _pairs(selection),
        **dict.fromkeys(("record", "screened", "population", "own_selection")),
    }
    if not history:
        return Section("Selection", _lead(card, evidence), parts)
    screened = screened_table(history)
    parts |= {"record": record_notice(history), "population": population_table(evidence, history)}
    # Unless this build chose among candidates too, the frozen build's table takes the place of its own.
    chose = selection.method != "none" or len(evidence.characteristics) > len(card.characteristics)
    parts |= {"screened": screened} if chose else {"candidates": screened}
    parts["own_selection"] = chose and _lead(card, evidence)
    return Section("Selection", " ".join([frozen_lead(card, evidence, history), *_repetition(evidence)]), parts)


def _lead(card: Scorecard, evidence: Evidence) -> str:
    kept, offered = len(card.characteristics), len(evidence.characteristics)
    lead = f"The card uses {'all' if kept == offered > 1 else f'{kept} of'} {counted(offered, 'candidate')}."
    return lead if evidence.search_history else " ".join([lead, *_repetition(evidence)])


def _repetition(evidence: Evidence) -> Iterator[str]:
    vif = evidence.model.vif
    if len(vif) < 2:
        return
    name = max(vif, key=vif.__getitem__)
    explained = max(0.0, 1 - 1 / vif[name]) if vif[name] else 0.0
    subject = "Of the card’s characteristics, the one" if evidence.search_history else "The one"
    yield (
        f"{subject} that most repeats the others is {name}: they explain {explained:.0%} of it"
        f" (a variance inflation factor, or VIF, of {fixed(vif[name], 2)})."
    )


def _candidates(evidence: Evidence) -> TableExhibit:
    groups: dict[str, list[TableLine]] = {"In the card": [], "Left out": []}
    with_target = {each.first: each for each in evidence.selection.associations if each.second is None}
    for name, record in sorted(evidence.characteristics.items(), key=lambda pair: -pair[1].iv):
        association, status = with_target.get(name), evidence.selection.statuses.get(name)
        groups["In the card" if record.selected else "Left out"].append(
            {
                "Candidate": name,
                "IV": fixed(record.iv),
                "Gini": fixed(record.gini),
                "p-value": p_value(association.p_value if association else None),
                "VIF": fixed(evidence.model.vif.get(name), 2),
                "Why": words(unticked(status.reason) if status else ""),
            }
        )
    note = "IV, Gini and the p-value of association with the outcome are of each candidate alone, in development."
    note += " They do not allow for the search for its bins, or for the number of candidates, so they flatter noise."
    if evidence.rejects:
        note += " The IV column is of known outcomes; selection also counted the inferred ones."
    return tabulate("Every candidate, and why it is in or out", groups, note)


def _passed_over(evidence: Evidence) -> TableExhibit:
    screened = evidence.search_history.candidates if evidence.search_history else {}
    return passed_over_table({name: reason for name, reason in evidence.passed_over.items() if name not in screened})


def _steps(selection: SelectionRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Step": str(number),
            "Move": words(f"{capital(step.action)} {step.characteristic}"),
            "Why": words(step.reason if step.action == "remove" or step.statistic is None else None),
            "Chi²": fixed(step.statistic, 1),
            "df": general(step.df),
            "p-value": p_value(step.p_value),
            "AIC": fixed(step.aic, 1),
            "BIC": fixed(step.bic, 1),
        }
        for number, step in enumerate(selection.steps, start=1)
    ]
    tested = any(step.statistic is not None for step in selection.steps)
    note = "Chi², on so many degrees of freedom (df), tests the move." if tested else ""
    note += " It takes the bins as given, and does not allow for the other moves that were tried." if tested else ""
    if any(step.aic is not None for step in selection.steps):
        note += " AIC and BIC measure the fit after it; lower is better."
    return tabulate("The steps of the search", lines, note)


def _search(search: SubsetSearch) -> TableExhibit:
    measure = search.measure.upper() if search.measure in ("aic", "bic") else capital(search.measure)
    lines: list[TableLine] = [
        {
            "Rank": marked(str(rank), rank == 1),
            "Characteristics": words(", ".join(subset.characteristics)),
            measure: fixed(subset.value, 4 if search.measure == "divergence" else 1),
        }
        for rank, subset in enumerate(search.best, start=1)
    ]
    note = (
        f"The search was exhaustive, over {count(search.subsets)} subsets."
        if search.exhaustive
        else f"There were too many to try all. A heuristic tried {count(search.subsets)}; a better one may exist."
    )
    return tabulate("The best subsets of characteristics", lines, note)


def _pairs(selection: SelectionRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "First": each.first,
            "Second": words(each.second),
            "Correlation of WOE": fixed(each.correlation),
            "Measure on raw values": words(_MEASURES[each.measure]),
            "Value": fixed(each.value),
            "p-value": p_value(each.p_value),
        }
        for each in selection.associations
        if each.second is not None
    ]
    note = "Of two candidates that say much the same, a card seldom needs both."
    return tabulate("The most closely related candidates", lines[:_PAIRS], note)
