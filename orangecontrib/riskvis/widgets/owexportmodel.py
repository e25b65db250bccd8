"""The Export Model widget."""

import re
from pathlib import Path

from AnyQt.QtCore import QSize
from AnyQt.QtWidgets import QFormLayout, QLineEdit, QMessageBox, QPushButton, QRadioButton
from Orange.base import Model
from Orange.data import Table
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.save.owsavebase import OWSaveBase
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg

from ..controllers.export import ExportController
from ..core.checks import Unsuitable
from ..core.export.saving import FORMATS, format_of, write_whole
from ..core.export.writers.sql import DIALECTS
from ..core.models import predictor_name
from ..views.controls import form, plain_label, set_available, show_row
from ..views.export_preview import ExportPreview
from ..views.option_controls import option_choice
from .shared.base import RiskVisWidget, explain_error

_FILTERS = {suffix: f"{each.label} (*{suffix})" for suffix, each in FORMATS.items()}
_SHOWN_AS_WORDS = (".html", ".xlsx")
_INVITATION = "Connect a Model: a tree, a rule list, a logistic regression or a Scoring Sheet."


class OWExportModel(OWSaveBase, RiskVisWidget):
    """Saves a model as a file that runs without Orange.

    As in Orange's Save Model, the attribute `data` is what is saved: the model.
    """

    name = "Export Model"
    description = "Save a model as a card, a workbook, SQL, Python or PMML."
    icon = "icons/ExportModel.svg"
    priority = 120
    keywords = "save model, deploy, excel, xlsx, sql, python, pmml, html, card, flowchart, print"

    class Inputs:
        model = Input("Model", Model)
        data = Input("Data", Table)

    class Error(OWSaveBase.Error, RiskVisWidget.Error):
        pass

    class Warning(OWSaveBase.Warning, RiskVisWidget.Warning):
        misfits = Msg("{}")
        unchecked = Msg("{}")

    settings_version = 1
    #: The format, as a key of `FORMATS`.
    suffix = Setting(".html")
    dialect = Setting("standard")
    table_name = Setting("cases", schema_only=True)

    stored_name: str
    filters = list(_FILTERS.values())
    want_main_area = True
    resizing_enabled = True

    def __init__(self) -> None:
        super().__init__()
        self.rows: Table | None = None
        self.controller = ExportController(self.options, self.workers)
        self._inputs_unsaved = False
        self._add_controls()
        self.controller.changed.connect(self._show)
        self.options.on_change(self._forget_other_format, "suffix")
        self._show()
        self.resize(self.sizeHint())

    def _add_controls(self) -> None:
        options = self.options
        dialects = {name: each.label for name, each in DIALECTS.items()}
        self.dialect_box = option_choice(options, "dialect", "Where the SQL will run.", dialects)
        self.table_field = QLineEdit(
            self.table_name, toolTip="The table of cases, such as visits or clinic.visits."
        )
        self.table_field.textEdited.connect(lambda text: options.set(table_name=text.strip()))
        self.purpose, self.saved_label, self.heading = plain_label(), plain_label(), plain_label()
        self.form = form(self.controlArea, "Format")
        self.form.setRowWrapPolicy(QFormLayout.WrapAllRows)
        self.format_buttons = {
            each: QRadioButton(f"{FORMATS[each].label} ({each})") for each in FORMATS
        }
        for suffix, button in self.format_buttons.items():
            button.clicked.connect(lambda _on, own=suffix: options.set(suffix=own))
            self.form.addRow(button)
        self.purpose.setContentsMargins(0, 6, 0, 6)
        self.form.addRow(self.purpose)
        self.form.addRow("Database:", self.dialect_box)
        self.form.addRow("Table:", self.table_field)
        self.save_buttons = self.buttonsArea.findChildren(QPushButton)
        for each in self.save_buttons:
            each.setAutoDefault(False)  # or Enter in the table's field would save
        gui.rubber(self.controlArea)
        self.grid.addWidget(self.saved_label, 1, 0, 1, 2)
        self.controlArea.layout().addWidget(self.grid.parentWidget())
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self.heading.setMargin(4)
        self.preview = ExportPreview()
        self.mainArea.layout().addWidget(self.heading)
        self.mainArea.layout().addWidget(self.preview, 1)

    def sizeHint(self) -> QSize:
        return QSize(940, 580)

    @Inputs.model
    def set_model(self, model: Model | None) -> None:
        self.data = model

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.rows = data

    def handleNewSignals(self) -> None:
        self._inputs_unsaved = True
        self.controller.set_inputs(self.data, self.rows)

    def _show(self) -> None:
        controller, checked = self.controller, self.controller.checked
        self.filter = _FILTERS[self.suffix]
        self.format_buttons[self.suffix].setChecked(True)
        self.purpose.setText(FORMATS[self.suffix].purpose)
        for field in (self.dialect_box, self.table_field):
            show_row(self.form, field, self.suffix == ".sql")
        self._tell_saved("")
        self.Error.unsuitable.clear()
        self.Error.general_error.clear()
        why_not = _INVITATION if self.data is None else ""
        if controller.error is not None:
            why_not = explain_error(self.Error.unsuitable, controller.error)
        self.heading.setText(why_not or controller.verdict or "Checking…")
        set_available(self.save_buttons, why_not)
        if checked is None or controller.content is None:
            self.preview.show_nothing()
        elif self.suffix in _SHOWN_AS_WORDS:
            self.preview.show_words(checked.description)
        else:
            self.preview.show_code(controller.content.decode())
        self.update_messages()
        if self._inputs_unsaved and not controller.worker.busy:
            self._inputs_unsaved = False
            if self.auto_save and self.filename:
                self.save_file()

    def update_messages(self) -> None:
        super().update_messages()
        checked = self.controller.checked if "controller" in vars(self) else None
        misfits = "\n".join(checked.misfits) if checked else ""
        self.Warning.misfits(misfits, shown=bool(misfits))
        unchecked = checked is not None and self.rows is not None and checked.agreement.obstacle
        self.Warning.unchecked(f"The export is not checked: {unchecked}", shown=bool(unchecked))

    # Saving.

    def _tell_saved(self, text: str) -> None:
        self.saved_label.setText(text)
        self.saved_label.setVisible(bool(text))

    def _forget_other_format(self) -> None:
        """A file of the new format may exist, and only the dialog asks before replacing it."""
        if Path(self.stored_name).suffix.lower() != self.suffix:
            self.stored_name = ""
            self.bt_save.setText("Save")
            self.update_messages()

    def initial_start_dir(self) -> str:
        if self.filename or self.data is None:
            return super().initial_start_dir()
        stem = re.sub(r"[\W_]+", "-", predictor_name(self.data).lower()).strip("-")[:60] or "model"
        return str(Path(super().initial_start_dir(), stem + self.suffix))

    def get_save_filename(self) -> tuple[str, str]:
        name, chosen = super().get_save_filename()
        if not name or Path(name).suffix.lower() in FORMATS:
            return name, chosen
        name += self._extension_from_filter(chosen)
        # The dialog has asked about another name.
        question = "Replace File", "A file of that name and format exists. Replace it?"
        kept = Path(name).exists() and QMessageBox.question(self, *question) != QMessageBox.Yes
        return ("", "") if kept else (name, chosen)

    def do_save(self) -> None:
        """Write the file, in the format of its suffix. Like Orange's Save widgets, this waits."""
        self._inputs_unsaved = False
        try:
            self.suffix = format_of(self.filename)
        except Unsuitable as error:
            self.Error.general_error(str(error))
            return
        self.controller.worker.finish()
        self.filter = _FILTERS[self.suffix]
        self._tell_saved("")
        if self.controller.content is not None:
            write_whole(self.filename, self.controller.content)
            self._tell_saved(f"Saved {self.stored_name}.")

    def send_report(self) -> None:
        checked = self.controller.checked
        self.report_lead(self.heading.text())
        dialect = f" for {DIALECTS[self.dialect].label}" * (self.suffix == ".sql")
        file = [("Format", FORMATS[self.suffix].label + dialect), ("File", self.stored_name)]
        known = (
            [each for each in checked.description.facts if each[0] != "Exported"] if checked else []
        )
        self.report_facts([*known, *file])
        self.report_messages()
