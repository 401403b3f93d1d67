"""`constraints`: a row for each constraint of each protein."""

from tmpredict.io.writers.base import NA, TextWriter, cell, header_row, probability_from_log, word
from tmpredict.prediction import Prediction

COLUMNS = ("id", "range", "where", "p_alone", "p_given_others", "verdict")


class VerdictsWriter(TextWriter):
    suffix = ".constraints.tsv"

    def header(self) -> bytes:
        return header_row(COLUMNS)

    def text(self, prediction: Prediction) -> str:
        rows = [
            [
                each.range,
                cell(each.where),
                probability_from_log(each.log_p_alone),
                probability_from_log(each.log_p_given_others),
                each.verdict or NA,
            ]
            for each in prediction.verdicts
        ]
        if not rows and prediction.status != "ok":
            rows = [[NA] * (len(COLUMNS) - 1)]
        return "".join("\t".join([word(prediction.id), *row]) + "\n" for row in rows)
