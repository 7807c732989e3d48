"""The part of the report that is for the checking engineer, section by section."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from tmdi._display import counted, measure, number, percent
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Case
from tmdi.design.designs import Design, Designs
from tmdi.design_review.finding import Review
from tmdi.jobs.checks import Verification
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import as_in_case, case_name, each_case, problem_of
from tmdi.models.structures.structure import damping_ratios
from tmdi.report import basis, prose
from tmdi.report.assessment import hardware
from tmdi.report.blocks import Block
from tmdi.report.business import loss_parts
from tmdi.report.cases import cases_table
from tmdi.report.pictures import Picture, Pictures
from tmdi.report.results import Result, bare_frame, blocks, business_case_of, recommended
from tmdi.report.schedules import (
    added_damping_blocks,
    is_layout,
    schedule_block,
    total_in_words,
    totals_block,
)
from tmdi.report.storeys import peak_table, storey_tables
from tmdi.report.understood import heading, load_levels, suites
from tmdi.report.wind import comfort_table


@dataclass(frozen=True)
class Section:
    """A numbered section: paragraphs, then tables, and then figures."""

    anchor: str
    title: str
    paragraphs: Sequence[str] = ()
    blocks: Sequence[Block] = ()
    pictures: Sequence[Picture] = ()


def sections(
    study: Study, results: Sequence[Result], review: Review, pictures: Pictures
) -> list[Section]:
    """Return those that have anything to show. A table that one has shown is not repeated."""
    main = [
        _model(study, pictures.of_model),
        _loads(study, pictures.of_loads),
        _checks(study, results, review, pictures.of_checks),
        _schedule(study, results, pictures.of_devices),
    ]
    shown = [block for section in main for block in section.blocks]
    further = [*_not_yet_shown(study, results, shown), *loss_parts(business_case_of(results))]
    every = [
        *main,
        Section("results", "Further results", blocks=further),
        Section("pictures", "Further figures", pictures=pictures.others),
    ]
    return [one for one in every if one.paragraphs or one.blocks or one.pictures]


def _model(study: Study, pictures: Sequence[Picture]) -> Section:
    structure = study.structure
    paragraph = prose.the_building(study)
    if nonlinear := basis.nonlinear_parts(structure):
        paragraph += f" The storeys' law: {nonlinear}."
    first_mode = float(damping_ratios(structure.lowest_modes)[0])
    paragraph += f" The viscous damping of the first mode is {percent(first_mode)} of critical."
    tables = list(basis.storeys_and_modes(study))
    return Section("model", "The model and its modes", [paragraph], tables, pictures)


def _loads(study: Study, pictures: Sequence[Picture]) -> Section:
    rows = [
        [case_name(alone) or "", f"{prose.the_load(alone)} {prose.what_failure_means(alone)}"]
        for alone in each_case(study)
    ]
    paragraphs = [text for name, text in rows if not name and text.strip()]
    tables = [Block("Load cases", rows=rows, labels=2, is_prose=True)] if study.cases else []
    tables += [block for alone in each_case(study) for block in load_levels(alone)]
    tables += suites(study)
    return Section("loads", "The loads", paragraphs, tables, pictures)


def _checks(
    study: Study, results: Sequence[Result], review: Review, pictures: Sequence[Picture]
) -> Section:
    _, lead = recommended(results)
    bare = bare_frame(results)
    tables = list(cases_table(review, bare))
    if lead:
        tables += comfort_table(lead, bare)
        tables += storey_tables(lead, bare, study.duration)
    tables += peak_table(review, event=problem_of(as_in_case(study, review.governing)).first.event)
    return Section("checks", "The storeys against their limits", (), tables, pictures)


def _schedule(study: Study, results: Sequence[Result], pictures: Sequence[Picture]) -> Section:
    devices, lead = recommended(results)
    tables = []
    if isinstance(lead, Design) and lead.schedule:
        tables.append(schedule_block(lead, study.structure))
    if isinstance(lead, Design) and is_layout(lead) and devices:
        tables += [totals_block(lead, study.duration), *added_damping_blocks(lead)]
    else:
        tables += hardware(study, devices)
    return Section("schedule", "The schedule of devices", (), tables, pictures)


def _not_yet_shown(study: Study, results: Sequence[Result], shown: list[Block]) -> list[Block]:
    """Blocks of one result are no repeats even if they read alike, as those of equal devices do."""
    devices, _ = recommended(results)
    earlier = [heading(study), *hardware(study, devices), *shown]
    kept: list[Block] = []
    for result in results:
        contents = [(block.rows, block.lines) for block in (*earlier, *kept)]
        # The review's own table of load cases is the one that the verdicts are from.
        subjects = {block.subject for block in (*earlier, *kept) if block.subject}
        kept += [
            block
            for block in blocks(study, result)
            if (block.rows, block.lines) not in contents and block.subject not in subjects
        ]
    return kept


def method(study: Study, results: Sequence[Result]) -> list[str]:
    """Return how the results were found, in a paragraph for each step."""
    cases = problem_of(study).cases
    paragraphs = [*dict.fromkeys(map(_analysis, cases)), *_search(results)]
    if any(isinstance(result, Verification) for result in results):
        paragraphs.append("The design was then simulated under fresh random motions.")
    if recommended(results)[0]:
        paragraphs.append(_thresholds(study))
    return paragraphs


def _analysis(case: Case) -> str:
    if case.by_records:
        kind = "nonlinear" if case.nonlinear else "linear"
        how = f"The earthquake's response is found by a {kind} time history of each record."
        if case.acceptance == BY_PROBABILITY:
            return f"{how} The probability is a lognormal fit to the levels at which they fail."
        return f"{how} The {case.acceptance} of their peaks is set against each limit."
    if case.excitation is None:
        return "The response is found from the linear model's frequency response."
    if case.nonlinear:
        return (
            f"The response to the {case.event} is found by nonlinear time histories under random "
            "motions of its spectrum, at a time step that was checked by halving it."
        )
    how = f"The response to the {case.event} is found by linear random vibration theory."
    if case.by_wind_peaks:
        return f"{how} Each expected peak is the mean plus a peak factor times the deviation."
    if case.is_real:
        return f"{how} The peaks are jointly lognormal, with a scatter fitted to real records."
    return (
        f"{how} The probability of first passing a limit is from Rice's rate of crossings, with "
        "corrections for crossings that come in clumps, and for responses that cross together."
    )


def _search(results: Iterable[Result]) -> Iterator[str]:
    for result in results:
        if isinstance(result, Designs):
            best = result.best
            aim = f"the least {best.criterion}"
            if best.size:
                aim = f"the least {total_in_words(best.size)} that meets every target"
            compared = f" It compared {counted(len(result.designs), 'design')}."
            yield (
                f"The devices were found by a numerical search for {aim}."
                f"{compared if result.designs[1:] else ''} The optimum may be a local one."
            )


def _thresholds(study: Study) -> str:
    limits = study.thresholds
    force = measure(limits.max_force, "N") if limits.max_force else "the storey's yield shear"
    brace = (
        measure(limits.max_brace, "N/m")
        if limits.max_brace
        else "both the storeys and a steel diagonal of 0.1 square metres"
    )
    return (
        f"A design counts as possible to build if its force is within {force}, its stroke within "
        f"{number(limits.max_stroke)} m, its speed within {number(limits.max_speed)} m/s, its "
        f"inertance within {measure(limits.max_inertance, 'kg')} and its mass within "
        f"{percent(limits.max_mass_ratio)} of the building's, and if its connection need be no "
        f"stiffer than {brace}."
    )
