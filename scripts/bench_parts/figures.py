"""What has been measured, and how it is shown."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Figure:
    unit: str
    value: float
    p99: float | None = None

    def __str__(self) -> str:
        return " / ".join(self.show(each) for each in (self.value, self.p99) if each is not None)

    def show(self, value: float) -> str:
        if self.unit == "count":
            return f"{value:,.0f}"
        unit = {"us": "µs"}.get(self.unit, self.unit)
        if self.unit == "us" and value >= 1000:
            value, unit = value / 1000, "ms"
        elif self.unit == "KiB" and value >= 10240:
            value, unit = value / 1024, "MiB"
        return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f} {unit}"


@dataclass
class Column:
    """What one server was measured to do."""

    figures: dict[str, Figure] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    failed: bool = False

    def __or__(self, other: "Column") -> "Column":
        return Column(self.figures | other.figures, self.notes + other.notes, self.failed or other.failed)

    def with_ratio(self, top: str, bottom: str) -> "Column":
        if top in self.figures and bottom in self.figures:
            self.figures[f"{top} / {bottom}"] = Figure("times", self.figures[top].value / self.figures[bottom].value)
        return self


def markdown(title: str, columns: dict[str, Column]) -> str:
    names = dict.fromkeys(name for column in columns.values() for name in column.figures)
    rows = [["", *columns], ["---", *("---:" for _ in columns)]]
    rows += [[name, *(str(column.figures.get(name, "")) for column in columns.values())] for name in names]
    notes = "".join(f"\n- {name}: {note}" for name, column in columns.items() for note in column.notes)
    return f"\n## {title}\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in rows) + (f"\n{notes}" if notes else "")
