"""Random days of a plant, played against the plain model of one gear at a time."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest
import tomli_w

import gearqa
from acceptance.verdicts.outcomes import VERDICTS
from tests.plant.history import model
from tests.plant.history.model import Part, Reading
from tests.support import check_text

SERIALS, KEYS = "123", ("runout", "bore")
MORNING = datetime(2021, 3, 17, 8)
# Lot size, sample and rejection number. A lot of 20 at AQL 10 is letter C: n 5, Ac 1, Re 2.
PLANS = {
    (3, 3, 1): {},
    (20, 20, 1): {},
    (3, 2, 1): {"sample": 2},
    (20, 2, 1): {"sample": 2},
    (20, 5, 2): {"aql": 10, "severity": "normal"},
}


def definition(part):
    limits = {key: {"max": most, "unit": "um"} for key, most in part.most.items()}
    return {"limits": limits, "same_run_seconds": part.same_run_seconds, "attempts": part.attempts}


def random_part(dice):
    most = {key: dice.choice([20, 30]) for key in KEYS}
    return Part(most, dice.choice([30, 30, 0, 120]), dice.choice([1000, 1000, 2, 3]))


def as_csv(readings, note=""):
    rows = (
        f"CAR,B,{r.serial},{r.time or ''},{r.key},{r.tooth or ''},{r.value},um" for r in readings
    )
    return "\n".join(["part,batch,serial,date,feature,tooth,value,unit" + note, *rows, ""])


def without_twins(readings):
    """One file cannot give one reading two values."""
    return list({(*r[:3], model.stated(r.time)): r for r in reversed(readings)}.values())[::-1]


def measure(dice, step, values=(10, 11, 25, 35)):
    """A few runs on one machine, whose clock may be slow, ahead, only a date, or missing."""
    clock = dice.choice(["right"] * 4 + ["slow", "ahead", "date", "none"])
    time = MORNING + timedelta(hours=4 * step - 9 * (clock == "slow"))
    readings = []
    for _ in range(dice.randint(1, 4)):
        serial = dice.choice(SERIALS)
        for key in dice.sample(KEYS, dice.randint(1, 2)):
            for tooth in dice.choice([(0,), (0,), (0, 0), (1,), (1, 2), (1, 2, 1), (2, 3)]):
                time += timedelta(seconds=dice.choice([0, 0, 10, 29, 30, 600]))
                shown = {"ahead": time.replace(year=2190), "date": time.date(), "none": None}
                value = dice.choices(values, (6, 3, 1, 1)[: len(values)])[0]
                readings.append(Reading(serial, key, tooth, value, shown.get(clock, time)))
    return without_twins(readings)


@dataclass
class Upload:
    number: int
    log: int
    readings: list
    is_void: bool = False


class Plant:
    """What the model knows. It is told of each act once gearqa has done it."""

    def __init__(self, part):
        self.part, self.uploads, self.held_to = part, [], {}
        self.settlements, self.plans = [], []

    @property
    def live(self):
        return [upload for upload in self.uploads if not upload.is_void]

    def store(self, number, readings):
        logs = [u for u in self.live if u.readings == readings[: len(u.readings)] != readings]
        is_log = logs and any(reading.time is None for reading in readings)
        log = max(logs, key=lambda u: len(u.readings)).log if is_log else number
        known = self.gears()
        self.uploads.append(Upload(number, log, readings))
        self.held_to |= {r.serial: self.part for r in readings if r.serial not in known}

    def series(self, serial, key):
        part, sets = self.held_to[serial], []
        for upload in self.live:
            own = [reading for reading in upload.readings if reading.serial == serial]
            sets += model.sets_of(own, key, upload.number, upload.log, part)
        choices = [
            (each, event)
            for event, upload, reading in self.settlements
            for each in sets
            if each.upload == upload and reading in each.readings
        ]
        settled = choices[-1] if choices else None
        return model.Series(sets, part.most[key], part.attempts, settled) if sets else None

    def gears(self):
        """Each gear's verdict, whether it ever failed, and its number of attempts."""
        found = {}
        for serial in {reading.serial for upload in self.live for reading in upload.readings}:
            series = {key: own for key in KEYS if (own := self.series(serial, key))}
            found[serial] = (
                model.verdict(series, self.held_to[serial]),
                any(each.failures for each in series.values()),
                max(len(each.attempts) for each in series.values()),
            )
        return found


def as_the_model_has_them(verdicts):
    return {
        gear.serial: (
            gear.verdict,
            gear.verdict == "rejected" or any(check.has_failed for check in gear.checks),
            gear.attempts,
        )
        for gear in verdicts
    }


def next_file(dice, step, earlier):
    kind = dice.choice(["new"] * 3 + ["grown", "overlap", "late"]) if earlier else "new"
    if kind == "new":
        return measure(dice, step)
    if kind == "late":
        return measure(dice, dice.randrange(step + 1))
    old = dice.choice(earlier)
    cut = dice.randrange(len(old)) if kind == "overlap" else 0
    return without_twins(old[cut:] + measure(dice, step))


@pytest.mark.parametrize("seed", range(20))
def test_files_alone_agree_with_the_model(seed):
    dice = random.Random(seed)
    plant, files = Plant(random_part(dice)), []
    for step in range(7):
        if (file := next_file(dice, step, files)) not in files:
            files.append(file)
            plant.store(len(files), file)
    judged = check_text(*map(as_csv, files), part=definition(plant.part))
    assert as_the_model_has_them(judged) == plant.gears()


class Day:
    def __init__(self, seed, write, db):
        self.dice, self.write, self.db, self.step = random.Random(seed), write, db, 0
        self.plant = Plant(None)
        self.revise(judge_again=False)

    def verdicts(self):
        return {gear.serial: gear.verdict for gear in gearqa.verdicts(db=self.db)}

    def send(self, readings, note=""):
        upload = gearqa.ingest(self.write("a.csv", as_csv(readings, note)), db=self.db)
        if not upload.duplicate:
            self.plant.store(upload.id, readings)

    def upload(self):
        self.send(next_file(self.dice, self.step, [u.readings for u in self.plant.uploads]))

    def fail(self):
        before = self.verdicts()
        self.send(measure(self.dice, self.dice.randrange(self.step + 1), values=(35,)))
        after = self.verdicts()
        assert all(VERDICTS.index(after[n]) >= VERDICTS.index(before[n]) for n in before)

    def send_again(self):
        """As another export, so that the bytes differ. A failure with no time would count again."""
        old, before = self.dice.choice(self.plant.live).readings, self.verdicts()
        is_timed = all(reading.time for reading in old)
        self.send(old, " " * self.step * is_timed)
        assert self.verdicts() == before

    def void(self):
        upload = self.dice.choice(self.plant.live)
        gearqa.void(upload.number, "Wrong", db=self.db)
        upload.is_void = True

    def settle(self):
        series = (self.plant.series(serial, key) for serial in self.plant.gears() for key in KEYS)
        disputed = [each for each in series if each and len(each.live) > 1]
        if not disputed:
            return
        own = self.dice.choice(sorted(disputed, key=lambda each: each.sets[0].readings[0][:2]))
        chosen = self.dice.choice(own.attempts)
        first, attempt = chosen.readings[0], own.attempts.index(chosen) + 1
        which = {"serial": first.serial, "characteristic": first.key, "attempt": attempt}
        gearqa.settle(chosen.upload, reason="Checked", db=self.db, **which)
        event = gearqa.audit_trail(db=self.db)[-1]["event_id"]
        self.plant.settlements.append((event, chosen.upload, first))

    def revise(self, judge_again=None):
        self.plant.part = part = random_part(self.dice)
        text = tomli_w.dumps({"parts": {"CAR": definition(part)}})
        gearqa.add_parts(self.write("parts.toml", text), db=self.db)
        if judge_again is None and self.dice.random() < 0.5:
            gearqa.rejudge("CAR", reason="New drawing", db=self.db)
            self.plant.held_to = dict.fromkeys(self.plant.held_to, part)

    def declare(self):
        plan = self.dice.choice(list(PLANS))
        gearqa.declare("B", plan[0], part="CAR", db=self.db, **PLANS[plan])
        self.plant.plans.append((*plan, any(gear[1] for gear in self.plant.gears().values())))

    def act(self):
        self.step += 1
        acts = [self.upload] * 6 + [self.settle] * 2
        acts += [self.fail, self.send_again, self.void, self.revise, self.declare, self.declare]
        self.dice.choice(acts if self.plant.live else [self.upload] * 2 + [self.declare])()


@pytest.mark.parametrize("seed", range(4))
def test_a_stored_day_agrees_with_the_model_and_verifies(seed, write, tmp_path):
    day = Day(seed, write, tmp_path / "plant.duckdb")
    for _ in range(14):
        day.act()
        gears = day.plant.gears()
        assert as_the_model_has_them(gearqa.verdicts(db=day.db)) == gears
        lot = model.lot_verdict([gear[:2] for gear in gears.values()], day.plant.plans)
        assert [batch.verdict for batch in gearqa.batches(db=day.db)] == [lot] * bool(gears)
        assert gearqa.verify(db=day.db) == []
