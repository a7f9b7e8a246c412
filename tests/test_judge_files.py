# SPDX-License-Identifier: GPL-2.0-only
"""make judge on each kind of file: as instruments write it, as spreadsheets do, and damaged."""

import codecs
import itertools
import random
import re
import zipfile
from array import array

import judging
from judge import simulated
from judge.simulated import MS, SECOND, Cycle
from fixtures import each
from judging import SEED, ramps, rule_of, verdicts
from judge import verdict
from machine import host

WAVES = Cycle(video_to_light=45, off_time=15).waves()
BROKEN = ["video to light", "VDD off time"]
CSV, VCD = simulated.saleae_csv(WAVES), simulated.vcd(WAVES)

# A rail that rises too slowly, from 15 ms before the trigger, at 10 000 samples a second.
RAIL = ramps([10 * MS], 10_000, 50 * MS, rise=16)
# The head, a row of sample number, seconds and volts, and the channel's name.
SCOPES = {
    "keysight": ("x-axis,1,2\nsecond,Volt,Volt\n", "{1:+.6E},{2:+.6E},+0.0E+00", "1"),
    "rigol": ("X,CH1,Start,Increment,\nSequence,Volt,-1.5e-02,1.0e-04\n", "{0},{2:.2e},", "CH1"),
    "rigol_memory": ("CH1V,t0 =-1.500000e-02, tInc = 1.000000e-04,\n", "{2:+.6e},,", "CH1V"),
    "rigol_memory_of_four": ("CH1V,CH2V,CH3V,CH4V,t0 =-1.500000e-02, tInc = 1.000000e-04,\n",
                             "+0.0e+00,+1.0e+00,{2:+.6e},+2.0e+00,,", "CH3V"),
    "rigol_times": ("X,CH1,\nSecond,Volt,\n", "{1:.5e},{2:.2e},", "CH1"),
    "rohde_schwarz": ("in s,C1 in V\n", "{1:.7E},{2:.7E}", "C1"),
    "tektronix": ("Model,MSO54\nRecord Length,500\n\nLabels,\nTIME,CH1\n", "{1:.6e},{2:.3f}",
                  "CH1"),
    "tektronix_mixed": ("Model,MDO3014\n,,,,\nLabel,,,Label,\nTIME,CH1,,TIME,D0\n",
                        "{1:.6e},{2:.3f},,{1:.6e},0", "CH1"),
    "saleae_analogue": ("Time [s],Channel 0\n", "{1:.9f},{2:.3f}", "Channel 0"),
    "millivolts": ("Time,Channel A\n(ms),(mV)\n\n", "{3:.4f},{4:.1f}", "Channel A"),
    "time_second": ("nr,time,ch1\n", "{0},{1:g},{2:.3f}", "ch1"),
    "comments": ("#Scope\n#Samples: 500\n\nTime (s),Channel 1 (V)\n", "{1:g},{2:g}", "Channel 1"),
}
SIGROK_OUTPUTS = {
    "vcd": "vcd", "csv": "csv", "csv_times": "csv:time=true",
    "csv_changes": "csv:time=true:label=channel:dedup=true",
    "csv_semicolons": "csv:label=channel:value=;",
}
# Files in REAL_CAPTURES/misjudged: the rules that are broken, words of the report, and options.
MISJUDGED = {
    "vled-relight.vcd": (["VLED to PWM"], "rests at 0.00 to 6.00 V", {}),
    "duty-5-percent.csv": ([], "PWM duty .* kept", {}),
    "unused-channel.csv": (["PWM to enable"], "LED_EN=BL_EN", {}),
    "rise-from-0.4-volts.csv": (["VDD rise time"], "rests at 0.40 V", {}),
    "vdd-1.2-volts.csv": (["VDD level"], "1.20 V", {}),
    "pwm-20-khz.csv": (["PWM frequency"], "20000 Hz", {}),
    "probe-scale.csv": ([], "LED_EN never rises: it peaks at 0.33 V.*scale", {}),
    "iso-times.csv": (["VDD off time"], "100.00 ms", {}),
    "one-channel-memory.csv": ([], "VDD level .* kept", {"channels": "VDD=CH1V"}),
    "rate-in-comment.csv": (["PWM to enable"], "4.00 ms", {}),
}


def respell(text, generator):
    """The same table, as some spreadsheet might save it."""
    delimiter = generator.choice(",;\t")
    comma, quote = generator.random() < 0.5, generator.random() < 0.3
    short, spare = generator.random() < 0.5, generator.choice((0, 0, 2))

    def cell(value):
        if short and re.fullmatch(r"-?\d+\.\d+", value):
            value = value.rstrip("0").rstrip(".")
        value = value.replace(".", ",") if comma else value
        return f'"{value}"' if quote or delimiter in value else value

    rows = [line.split(",") for line in text.splitlines()]
    titles = generator.choice(([], [["Board 7, first boot"]], [["Größe"], ["2026"], [""]]))
    rows = [row + [""] * (len(rows[0]) - len(row) + spare) for row in [*titles, *rows, [""]]]
    end = generator.choice(("\n", "\r\n", "\r"))
    text = "".join(delimiter.join(map(cell, row)) + end for row in rows)
    mark, encoding = generator.choice((
        (b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (b"", "cp1252"), (b"", "utf-16-le"),
        (codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be")))
    return mark + text.encode(encoding)


def random_waves(generator):
    """Plain levels with edges far enough apart to be taken as they are."""
    def gap():
        return generator.randrange(2 * MS, 10 ** generator.randint(7, 12))

    return {pin: list(itertools.accumulate(gap() for _ in range(generator.randint(1, 6))))
            for pin in generator.sample(("VDD", "VLED", "LED_EN"), generator.randint(1, 3))}


class Formats(judging.Case):
    def assert_has_the_edges(self, waves):
        self.assertEqual({pin: [edge.at for edge in self.edges if edge.pin == pin]
                          for pin in waves}, waves, f"SEED={SEED}")

    def test_formats_agree(self):
        expected = self.judge(VCD)
        self.assertEqual(expected.names("BROKEN"), BROKEN)
        self.assertEqual(self.judge(CSV).rules, expected.rules)
        self.assertEqual(self.judge(self.session(WAVES, 1_000_000)).rules, expected.rules)

    @each(*SIGROK_OUTPUTS)
    def written_by_sigrok(self, name):
        """At this rate a sample is no whole number of microseconds, and sigrok's times drift."""
        session, path = self.session(WAVES, 300_000), self.scratch / "out"
        self.sigrok("-i", session, "-O", SIGROK_OUTPUTS[name], "-o", path)
        found, expected = self.judge(path), self.judge(session)
        self.assertEqual(verdicts(found), verdicts(expected))
        self.assertAlmostEqual(rule_of(found, "video to light").least, 45 * MS, delta=4000)

    @each(*SCOPES)
    def oscilloscope(self, name):
        head, row, channel = SCOPES[name]
        text = head + "".join(row.format(i, i / 1e4 - 0.015, v, i / 10 - 15, 1000 * v) + "\n"
                              for i, v in enumerate(RAIL))
        self.assert_shows_the_slow_rail(self.judge(text, channels=f"VDD={channel}"))

    def test_oscilloscope_with_its_settings_beside_the_samples(self):
        settings = ["Record Length,500,", "Sample Interval,1e-04,", ",,", "Source,CH1,",
                    *["Vertical Units,V,"] * 13]
        text = "".join(f"{left or ',,'}, {i / 1e4 - 0.015:.12f}, {v:.5f},\n" for i, (v, left) in
                       enumerate(itertools.zip_longest(RAIL, settings)))
        self.assert_shows_the_slow_rail(self.judge(text, channels="VDD=CH1"))

    def assert_shows_the_slow_rail(self, found):
        self.assertEqual((found.start, found.names("BROKEN")), (-15 * MS, ["VDD rise time"]))
        self.assertRegex(verdict.report(found), r"first at 1[23]\.\d+ ms \(1(5\.9|6\.[01])0 ms\)")

    def test_session_with_many_channels_and_parts(self):
        path = self.scratch / "wide.sr"
        samples = bytes(byte for sample in simulated.samples(WAVES, 100_000)
                        for byte in (0xff, sample, 0))
        names = [*(f"D{i}" for i in range(8)), *WAVES, *(f"E{i}" for i in range(5))]
        simulated.write_session(path, 100_000, names,
                                (samples[at:at + 6000] for at in range(0, len(samples), 6000)))
        self.assertEqual(self.judge(path).rules, self.judge(self.session(WAVES, 100_000)).rules)

    def test_spreadsheet_changes_no_verdict(self):
        generator = random.Random(SEED)
        scope = "Time [ms],VDD\n" + "".join(f"{i / 10 - 15:.3f},{v:.3f}\n"
                                            for i, v in enumerate(RAIL))
        for text in (CSV, scope):
            expected = self.judge(text)
            for _ in range(40):
                saved = respell(text, generator)
                with self.subTest(seed=SEED, start=saved[:120]):
                    found = self.judge(saved)
                    self.assertEqual(verdicts(found), verdicts(expected))
                    self.assertEqual(found.length, expected.length)

    def test_edits_by_hand_change_no_verdict(self):
        names, *rows = CSV.splitlines()
        for lines in ([names + ",remark", *(row + ",seen" for row in rows)],
                      [names + ",remark", rows[0] + ",start", *(row + "," for row in rows[1:])],
                      [names, "s" + ",level" * len(WAVES), *rows],
                      [names.replace("LED_EN", "Led en"), *rows]):
            self.assertEqual(self.judge("\n".join(lines) + "\n").rules, self.judge(CSV).rules)

    def test_times_that_a_spreadsheet_rounded_are_too_coarse(self):
        text = simulated.saleae_csv(Cycle(off_time=499).waves())
        found = self.judge(re.sub(r"(?m)^[\d.]+", lambda time: f"{float(time[0]):.2f}", text))
        self.assertEqual(found.names("BROKEN"), [])
        self.assertIn("VDD off time", found.names("too coarse"))

    def test_any_csv_gives_back_its_edges(self):
        generator = random.Random(SEED)
        for _ in range(50):
            waves = random_waves(generator)
            unit, exponent = generator.choice((("s", -9), ("ms", -6), ("µs", -3), ("ns", 0)))
            offset = generator.randrange(-SECOND, SECOND)
            rows = [f"{generator.choice(('Time [{}]', 'time ({})', 't in {}')).format(unit)},"
                    + ",".join(generator.choice((pin, pin.lower(), f" {pin}")) for pin in waves)]
            for at, levels in simulated.states(waves):
                at += offset
                time = generator.choice((f"{at}e{exponent}", f"{at:+}0E{exponent - 1}",
                                         f"{at / 10 ** -exponent:.{-exponent}f}"))
                rows.append(",".join(map(str, (time, *levels))))
            self.judge(respell("\n".join(rows), generator), rate="1GHz")
            self.assert_has_the_edges(waves)

    def test_any_vcd_gives_back_its_edges(self):
        generator = random.Random(SEED)
        for _ in range(50):
            waves = random_waves(generator)
            scale, steps = generator.choice((("1 ns", 1), ("100ps", 10), ("10 ps", 100)))
            codes = generator.sample(("!", "#", "$", "0", "1", "b", "r1", "#5", "x!", '"'), 5)
            words = ["$date", "today", "$end", "$timescale", scale, "$end",
                     "$scope module a $end", f"$var wire 8 {codes[3]} bus [7:0] $end",
                     *(f"$var {generator.choice(('wire', 'reg'))} 1 {code} {pin.title()} $end"
                       for pin, code in zip(waves, codes)),
                     "$upscope $end", f"$var real 64 {codes[4]} heat $end", "$enddefinitions $end",
                     "$dumpvars", *(f"x{code}" for code in codes[:len(waves)]), "$end"]
            for at, levels in simulated.states(waves):
                words += [f"#{at * steps}", generator.choice((
                    f"b1x01 {codes[3]}", f"r1.5e3 {codes[4]}", "$comment #1 1! $end", ""))]
                words += [generator.choice(("{}{}", "b{} {}")).format(*pair)
                          for pair in zip(levels, codes)]
            self.judge("".join(word + generator.choice((" ", "\n", "\r\n", "\t"))
                               for word in words) + "\n")
            self.assert_has_the_edges(waves)

    def test_long_text_is_read_across_blocks(self):
        waves = {"LED_EN": list(range(2 * MS, 40 * SECOND, 2 * MS + 1))}
        # The clef takes two units of UTF-16, which a block may come between.
        rows = [f"{at},{level},{'𝄞' * 9 if at else 0}" for at, (level,) in simulated.states(waves)]
        self.judge("\n".join(["Time [ns],LED_EN,remark", *rows, ""]).encode("utf-16"))
        self.assert_has_the_edges(waves)

    def test_dates_as_times(self):
        rows = ("2026-03-28T23:59:59.900000000+01:00,1", "2026-03-29T00:00:00.000000000+01:00,0",
                "2026-03-28T23:00:00.100000001Z,1", "2026-03-28 23:00:00.2,1")
        for order in 1, -1:
            found = self.judge("".join(",".join(row.split(",")[::order]) + "\n"
                                       for row in ("Time [s],VDD", *rows)))
            self.assertEqual((rule_of(found, "VDD off time").least, found.length),
                             (100 * MS + 1, 300 * MS))

    def test_rate_in_a_comment(self):
        found = self.judge("; CSV, generated by libsigrok4DSL 0.2.0\n; Channels (2/16)\n"
                           "; Sample rate: 1 MHz\n; Sample count: 1 M Samples\n"
                           "Time(s), PWM, LED_EN\n0,0,0\n0.16,1,0\n0.164,1,1\n0.3,1,1\n")
        self.assertEqual((found.period, found.names("BROKEN")), (1000, ["PWM to enable"]))

    @each(100_000, 1_000_000, 6_250_000, 24_000_000, 7_654_321)
    def rate_is_found_from_the_times(self, rate):
        """The duty is exactly 5 %, so that some pulses are a sample short of that."""
        changes = {"PWM": [round(-(-at * rate // SECOND) * SECOND / rate)
                           for at in simulated.pulses(MS, 90 * MS, 1013.7, 0.05)]}
        for text in simulated.saleae_csv(changes), simulated.vcd(changes):
            found = self.judge(text)
            self.assertAlmostEqual(found.period, SECOND / rate, delta=4)
            self.assertEqual(found.names("BROKEN"), [])

    def test_pulses_of_two_widths_are_no_sample_rate(self):
        aux = [at for i in range(20) for at in (i * MS + 777, i * MS + 777 + (1 + i % 2) * 90_000)]
        self.assertEqual(self.judge({"HPD": [124], "AUX": aux}).period, 1)

    def test_round_times_are_exact(self):
        found = self.judge({"PWM": simulated.pulses(MS, 90 * MS, 1000, 0.04)})
        self.assertEqual((found.period, found.names("BROKEN")), (1, ["PWM duty"]))

    def test_real_oscilloscope(self):
        found = self.judge(self.real("scope_3.csv"), channels="PWM=1,VDD=2")
        self.assertEqual(rule_of(found, "PWM frequency").measured(), "1200 Hz")
        self.assertAlmostEqual(rule_of(found, "VDD level").least, 2530, delta=30)

    def test_real_long_session(self):
        """sigrok's decoder finds its first duty under 5 %, 2.928 %, at 2460.5 ms."""
        found = self.judge(self.real("lidarlite_5mhz.sr"), "b156han04-5")
        self.assertEqual(found.names("BROKEN"), ["PWM duty", "PWM frequency"])
        self.assertIn("PWM duty: first at 2460.495 ms (2.93 %)", verdict.report(found))

    @each(*MISJUDGED)
    def once_misjudged(self, name):
        broken, words, options = MISJUDGED[name]
        found = self.judge(self.real(f"misjudged/{name}"), **options)
        self.assertEqual(found.names("BROKEN"), broken)
        self.assertRegex(verdict.report(found), words)

    def test_once_misjudged_with_a_wrong_rate(self):
        self.assert_refused(self.real("misjudged/rate-contradicts.csv"), "RATE is 1000000, but",
                            rate="1MHz")

    def test_real_dumps(self):
        found = self.judge(self.real("chronovu_la8_spiflash_read16.vcd"), channels="AUX=Channel_2")
        self.assertEqual(found.channels, {"AUX": "Channel_2"})
        self.assert_refused(self.real("vectors-integers.vcd"), "has several bits",
                            channels="VDD=period_count [5:0]")
        self.assert_refused(self.real("no-samplerate.sr"), "no time base", channels="PWM=SCL")
        self.assertEqual(self.judge(self.real("no-samplerate.sr"), channels="PWM=SCL",
                                    rate="1 MHz").length, 24_575_000)


NO_TIMES = "VDD,PWM\n0,0\n1,0\n"
REFUSALS = {
    "empty": ("", "it is empty"),
    "prose": ("Dear reader,\nhello.\n", "no row of numbers"),
    "binary": (b"\x7fELF\x02\x01\x01\0\0\0", "not text"),
    "no_names": ("0.0,1\n0.1,0\n", "no row above this one names its 2 columns"),
    "no_time_column": (NO_TIMES, "no time base.*RATE="),
    "times_with_no_unit": ("Time,VDD\n41,0\n82,1\n", "no time base.*no unit"),
    "times_in_days": ("Time [d],VDD\n0.1,0\n0.2,1\n", "not a unit of time"),
    "no_timescale": (VCD.partition("\n")[2], r"no time base.*\$timescale"),
    "one_row": ("Time [s],VDD\n0.0,1\n", "no time passes"),
    "backwards_csv": ("Time [s],VDD\n0.2,1\n0.1,0\n", "line 3: the time goes backwards"),
    "backwards_vcd": (VCD + "#5\n", "the time goes backwards"),
    "word_in_a_row": ("Time [s],VDD\n0.1,1\n0.2,#N/A\n", 'line 3: "#N/A" is not a number'),
    "error_for_a_time": ("Time [s],VDD\n0.1,1\n####,0\n0.3,1\n", 'line 3: "####" is not a number'),
    "bad_first_row": ("Time [s],VDD\nNaN,1\n0.2,0\n", 'line 2: "NaN" is not a number'),
    "off_the_screen": ("Time [s],VDD\n0.1,1\n0.2,9.9E+37\n", "not a voltage"),
    "thousands": ("Time [ms];VDD\n0,5;1\n1.000;0\n", "no mark for thousands"),
    "two_time_axes": ("TIME,VDD,TIME,PWM\n0.1,1,0.2,0\n", "columns of times differ"),
    "cut_row": (CSV[:-6], "cut short in line"),
    "cut_header": (VCD[:60], "cut short"),
    "cut_time": (VCD[:-4], "cut short in line"),
    "unknown_level": (VCD + "x!\n", "VDD becomes .x., which is neither high nor low"),
    "no_signal": ("Time [s],D0,Channel 3\n0.1,1,1\n", 'Its channels: "D0", "Channel 3"$'),
    "same_name": ("Time [s],VDD,vdd\n0.1,1,1\n", 'two channels are named "VDD"'),
    "long_line": ("Time [s],VDD\n0.1,1\n" + "1" * 70_000, "line 3 is longer than 65536 bytes"),
    "many_columns": ("Time [s]" + ",c" * 1025 + "\n0.1" + ",1" * 1025, "more than 1024 channels"),
    "many_variables": ("".join(f"$var wire 1 v{i} n{i} $end\n" for i in range(1025)),
                       "more than 1024 channels"),
}


class BadInput(judging.Case):
    @each(*REFUSALS)
    def refusal(self, name):
        self.assert_refused(*REFUSALS[name])

    def test_most_channels_are_taken(self):
        names = ",".join(f"c{i}" for i in range(1024))
        found = self.judge(f"Time [s],{names}\n0.1{',0' * 1024}\n0.2{',1' * 1024}\n",
                           channels="VDD=c1023")
        self.assertEqual(found.channels, {"VDD": "c1023"})

    def test_channels(self):
        text = simulated.saleae_csv({"D0": [MS], "Channel 3": [2 * MS], "hpd": [3 * MS]})
        self.assertEqual(self.judge(text, channels=" vdd = d0, PWM=Channel 3,").channels,
                         {"VDD": "D0", "HPD": "hpd", "PWM": "Channel 3"})
        self.assertEqual(self.judge(text, channels="HPD=,VDD=D0").channels, {"VDD": "D0"})
        for channels, cause in (("VDD=D9", 'no channel "D9". Its channels: "D0", "Channel 3", "h'),
                                ("VCC=D0", "the signals are VDD, "), ("D0", "not like VDD=D0"),
                                ("VDD=D0,VDD_EN=hpd", "names VDD twice"),
                                ("PWM=always-on", "only VLED and LED_EN")):
            self.assert_refused(text, cause, channels=channels)

    def test_usual_names_are_known_and_the_rest_are_listed(self):
        for names in (("LCD_VCC", "EDP_HPD", "BL_PWR", "BL_PWM", "BL_EN"),
                      ("lcdvcc", "HPD", "VLED", "BL PWM DIM", "BL_Enable"),
                      ("VDD", "hpd", "bl-pwr", "VPWM_EN", "VLED_EN")):
            others = ["BL_EN_N", "nBL_EN", "BL_GND", "D7"]
            found = self.judge(simulated.saleae_csv({name: [MS] for name in (*names, *others)}))
            self.assertEqual(found.channels,
                             dict(zip(("VDD", "HPD", "VLED", "PWM", "LED_EN"), names)))
            self.assertIn('not used: "BL_EN_N", "nBL_EN", "BL_GND", "D7"', verdict.report(found))
        self.assertEqual(self.judge({"LCD_VCC": [MS], "VDD": [MS]}).unused, ["LCD_VCC"])
        self.assert_refused({"BL_EN": [MS], "VLED_EN": [MS]}, "could be LED_EN: choose one")

    def test_rate_that_the_times_contradict(self):
        rows = "Time [s],VDD\n" + "".join(f"{i / 1e4:.6f},{v:.3f}\n" for i, v in enumerate(RAIL))
        changes = {"PWM": [at // 4000 * 4000 for at in simulated.pulses(MS, 50 * MS, 1013, 0.3)]}
        for text, right, wrong in ((rows, "10k", ("1MHz", "9k")),
                                   (simulated.saleae_csv(changes), "250k", ("24MHz", "100k")),
                                   (simulated.vcd(changes), "250k", ("1MHz", "200k"))):
            self.assertEqual(self.judge(text, rate=right).rules, self.judge(text).rules)
            for rate in wrong:
                self.assert_refused(text, "but its times show (10000|250000) samples", rate=rate)

    def test_rate(self):
        self.assertEqual(self.judge(NO_TIMES, rate="250 kHz").length, 4000)
        self.assert_refused(NO_TIMES, "RATE=fast is not a sample rate", rate="fast")
        self.assert_refused(self.session(WAVES, 1000), "states 1000 samples a second", rate="2k")

    def test_damaged_session(self):
        path = self.session(WAVES, 100_000)
        whole = path.read_bytes()
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}

        def stored(members):
            with zipfile.ZipFile(path, "w") as archive:
                for name, data in members.items():
                    archive.writestr(name, data)
            return path.read_bytes()

        self.assert_refused(whole[:-30], "cut short")
        self.assert_refused(stored(members).replace(bytes(99), bytes(98) + b"\1", 1), "damaged")
        self.assert_refused(stored(members | {"logic-1-3": b"\0"}), "samples are missing")
        self.assert_refused(stored({"sheet.xml": b""}), "not from sigrok: export it as CSV")
        self.assert_refused(stored(members | {"metadata": b"?"}), "damaged")
        self.assert_refused(self.session({}, 1000, VDD=array("f", [0, float("nan")])),
                            'sample 1 of "VDD" is not a voltage')

    def test_any_cut_is_named_or_falls_between_lines(self):
        generator = random.Random(SEED)
        for text in (CSV, VCD) * 30:
            cut = text[:generator.randrange(1, len(text))]
            try:
                found = self.judge(cut)
            except host.Error as error:
                self.assertIn("cut short", str(error), f"SEED={SEED}: {cut[-40:]}")
            else:
                self.assertLessEqual(set(found.names("BROKEN")), set(BROKEN))
                self.assertEqual("cut short" in " ".join(found.notes), not cut.endswith("\n"))

    def test_any_damage_gives_a_verdict_or_a_cause(self):
        generator = random.Random(SEED)
        head, row, _ = SCOPES["rigol"]
        scope = head.replace("CH1", "VDD") + "".join(row.format(i, 0, v) + "\n"
                                                     for i, v in enumerate(RAIL))
        pieces = [b"", b",", b";", b"\n", b'"', b"-", b".", b"e99", b"e-99", b"9" * 17, b"#", b"$",
                  b" ", b"\xff", b"0", b"1", b"$end", b"("]
        for text in (CSV, VCD, scope) * 80:
            data = bytearray(text.encode())
            for _ in range(generator.randint(1, 4)):
                at = generator.randrange(generator.choice((80, 300, len(data))))
                data[at:at + generator.choice((0, 1, 9))] = generator.choice(pieces)
            try:
                last = verdict.report(self.judge(bytes(data))).splitlines()[-1]
                self.assertEqual(sum(map(int, re.findall(r"\d+", last)[:3])), 20, last)
            except host.Error as error:
                self.assertNotIn("failed with status", str(error), f"SEED={SEED}: {data[:300]}")
