# SPDX-License-Identifier: GPL-2.0-only
"""The whole system: a real device tree, autoloading, modetest, sysfs and debugfs."""

import re
from xml.dom import minidom

import demo
import fixtures
from fixtures import each
from machine import guest, host, kernel
from reports import pins

RATES = {"b140htn01-3": [60, 40], "b140xw01-v4": [60, 40], "b140han07-1": [60, 48],
         "b116xtn04-0": [60], "b156han04-5": [120, 60]}


class Demo(fixtures.Case):
    def light(self, panel, example=None, modules=None):
        console = demo.light(fixtures.linux(), modules or fixtures.modules(), panel, example)
        self.assertIn("panel_auo_notebook ", console.section("modules"))
        rates = re.findall(r"setting mode \S+-([\d.]+)Hz", "".join(console.sections("set")))
        self.assertEqual([round(float(rate)) for rate in rates], RATES[panel])
        edges = self.assert_lit_lawfully(console, len(rates) + 1)
        self.assertEqual(sum(edge.pin == "VDD" and edge.level for edge in edges), len(rates) + 1)
        return console

    @each(*guest.panels())
    def panel(self, panel):
        console = self.light(panel)
        self.assertEqual(console.section("modetest").count("preferred"), 1)
        self.assertRegex(console.section("lit"),
                         r"(?s)model: B1.*edid: matches the model\nstate: enabled\n"
                         r"hpd: (not measured|60\d\d\d us)\npwm: [1-9]\d+ of 1000000 ns\nlight: on")
        self.assertRegex(console.section("off"), r"(?s)state: off.*pwm: 0 of.*light: off")
        self.assertEqual("lvds_codec" in console.section("modules"), guest.is_lvds(panel))

        report = demo.present(panel, console, self.scratch)
        self.assertRegex(report, r"PWM duty +5 to 100 % +5\.00 to 100\.00 % +kept")
        self.assertNotIn("not exercised", report)
        picture = minidom.parse(str(self.scratch / f"{panel}.svg")).toxml()
        self.assertIn("video to light: ", picture)
        self.assertIn("VDD off time: ", picture)
        self.assertIn("\nr100 %\n", (self.scratch / f"{panel}.vcd").read_text())

    def test_plain_node_example(self):
        console = self.light("b140htn01-3", "edp-plain")
        self.assertIn("edid: is not wired", console.section("lit"))

    def test_pwm_backlight_example(self):
        self.assertIn("pwm_bl ", self.light("b156han04-5", "pwm-backlight").section("modules"))

    def test_fallbacks_for_early_kernels(self):
        """What no packaged kernel lacks today, but 6.1.0 or one with no AUX bus does."""
        linux = fixtures.linux()
        lean, = linux.build_modules(linux.workshop("lean"), "COMPAT_MISSING=DP_AUX_BUS "
                                    "DRM_DP_DPCD_SET_POWERED LIST_COUNT_NODES MUTEX_GUARD")
        self.assertNotIn("dp_", host.run(f"{kernel.CROSS}nm", "-u", lean))
        self.light("b140htn01-3", "edp-plain", [*fixtures.modules(), lean])

    def test_unknown_panel_is_refused(self):
        status, output = host.attempt("make", "-s", "demo", "PANEL=b999", cwd=host.ROOT)
        self.assertNotEqual(status, 0)
        self.assertIn("PANEL=b999 is not one of b140htn01-3", output)


class Board(fixtures.Case):
    def test_suspend_and_module_reload_and_reboot(self):
        console = self.boot("aux_bus", "b140xw01-v4", """
            sleep_lit() {
                brightness 77
                section before status
                echo mem > /sys/power/state
                section after status
            }
            coldplug
            with_mode 0 sleep_lit
            show_mode 0 true
            rmmod panel-auo-notebook
            modprobe panel-auo-notebook
            echo vboard:display > /sys/bus/platform/drivers_probe
            with_mode 0 true
            report
            show_mode 0 true""")
        self.assertIn("PM: suspend exit", console.text)
        self.assertEqual(*(re.findall("pwm.*\nlight: on", console.section(when))[0]
                           for when in ("before", "after")))
        self.assert_lit_lawfully(console, 4)
        off_ms, broken = re.search(r"VDD off for (\d+) ms, broken rules (\w+)",
                                   console.text).groups()
        self.assertGreaterEqual(int(off_ms), 510)
        self.assertEqual(int(broken, 16), 0)

    def test_boot_splash(self):
        console = self.boot("aux_splash", "b140han07-1", """
            coldplug
            section found status
            section level cat /sys/class/backlight/*/brightness /sys/class/backlight/*/scale
            sleep 35
            with_mode 0 true
            report""")
        self.assertRegex(console.section("found"),
                         r"(?s)state: as the bootloader left it.*pwm: 400000 of")
        self.assertEqual(console.section("level").split(), ["149", "non-linear"])
        self.assert_lit_lawfully(console, 1)

    @each("gpio", "pwm", "pmic", "ddc")
    def deferral_is_explained(self, part):
        bit, what = {"gpio": (2, "enable-gpios"), "pwm": (4, "pwms"), "pmic": (8, "power-supply"),
                     "ddc": (16, "ddc-i2c-bus")}[part]
        console = self.boot("pmic", "b116xtn04-0", """
            modprobe -a vboard panel-auo-notebook
            sleep 0.1
            section deferred cat /sys/kernel/debug/devices_deferred""",
                            cmdline=f"vboard.absent={bit} fw_devlink=off")
        self.assertRegex(console.section("deferred"), rf"vboard:panel\t.*cannot get {what}")

    def test_200_reloads_leak_nothing(self):
        """Every tenth binding is lit. A scan must find a leak twice before it reports it."""
        console = self.boot("aux_bus", "b156han04-5", """
            coldplug
            module=$(echo /lib/modules/*/panel-auo-notebook.ko)
            scan() {
                for _ in 1 2; do
                    sleep 6
                    echo scan > /sys/kernel/debug/kmemleak
                done
            }
            for cycle in $(seq 200); do
                rmmod panel-auo-notebook
                insmod $module
                if [ $((cycle % 10)) = 0 ]; then
                    echo vboard:display > /sys/bus/platform/drivers_probe
                    with_mode 0 true
                fi
            done
            rmmod panel-auo-notebook
            scan
            section leaks cat /sys/kernel/debug/kmemleak
            report""", cmdline="kmemleak=on")
        self.assertEqual(console.section("leaks"), "")
        self.assert_lit_lawfully(console, 20)


class Harness(fixtures.Case):
    """The checks that everything else relies on can fail."""

    def test_splat_fails_a_run(self):
        console = guest.boot(fixtures.linux().image, [], "echo 'WARNING: on purpose' > /dev/kmsg")
        self.assertIn("kernel splat", console.trouble())

    def test_failed_command_fails_a_run(self):
        self.assertIn("did not finish", guest.boot(fixtures.linux().image, [], "false").trouble())

    def test_broken_rule_shows_in_the_table(self):
        table = pins.table(pins.rules("video to light,ns,50000000,0,0,1,1,49000000,49000000"))
        self.assertRegex(table, r"video to light +≥ 50 ms +49.00 ms +BROKEN")
