"""A case's summary, with its tables and its figure."""

import tabulate

from ....support.files import write_text
from ....support.tables import Table
from ...origins import as_attribute
from ...style import save_figure
from ...summaries import Inputs, load
from ...task import Task
from .figure import draw_sweep
from .plan import CaseSummary
from .summary import shown_in, summary_variables, with_gradients
from .tables import gradients_frame, gradients_table, results_frame, results_table


def present(task: Task[CaseSummary]) -> None:
    sweep = task.settings.sweep
    summary_file, results_csv, results_md, gradients_csv, gradients_md, *figure_files = task.outputs
    of_domain = [path for path in task.inputs.get("fields", ()) if path.endswith(".nc")]
    inputs = Inputs(task.inputs | {"fields": of_domain})
    points = inputs.each("points")
    if sweep.domain:
        points = list(map(with_gradients, inputs.each("fields"), points))
    variables = summary_variables(sweep, points)
    inputs.note("flows")
    task.cpu_seconds = sum(origin.cpu_seconds for origin in inputs.origins)
    task.attributes["origins"] = as_attribute(inputs.origins)
    task.write(f"The case {task.settings.name}", variables)
    task.cpu_seconds = 0  # the file has its runs' time, and the log this job's own

    summary = load(summary_file)
    write_text(results_csv, results_frame(summary, sweep).to_csv(index=False, float_format="%.15g"))
    write_text(results_md, _as_markdown(results_table(summary, sweep, shown_in(summary, sweep))))
    write_text(gradients_csv, gradients_frame(summary, sweep).to_csv(index=False, float_format="%.15g"))
    write_text(gradients_md, _as_markdown(gradients_table(summary, sweep)))
    figure = draw_sweep(summary, sweep)
    for path in figure_files:
        save_figure(figure, path)
        figure.set_layout_engine("none")  # laying it out again would take longer than drawing it


def _as_markdown(table: Table) -> str:
    cells = tabulate.tabulate(table.rows, table.header, "pipe", disable_numparse=True) if table.rows else ""
    return "\n\n".join(filter(None, [f"{table.title}.", cells, " ".join(table.notes)])) + "\n"
