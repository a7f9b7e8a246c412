# SPDX-License-Identifier: GPL-2.0-only
"""Getting the module onto a board: by make and by DKMS, for kernels that we did not configure."""

import re

import deb
import demo
import fixtures
from machine import guest, host, kernel, stock

MODULE = "panel-auo-notebook.ko"


class Case(fixtures.Case):
    def checkout(self):
        """The files that git tracks or would, in a folder of their own."""
        folder = host.fresh(self.scratch / "checkout")
        files = host.run("git", "ls-files", "-co", "--exclude-standard", cwd=host.ROOT).split()
        host.run("cp", "--parents", *(f for f in files if (host.ROOT / f).exists()), folder,
                 cwd=host.ROOT)
        return folder

    def make(self, folder, *arguments):
        output = host.run("make", "-s", "W=1", *arguments, cwd=folder)
        self.assertNotIn("warning:", output)
        return folder / MODULE


class Make(Case):
    def test_install_uninstall_and_clean(self):
        kernel.install_tools()
        folder, root = self.checkout(), self.scratch / "root"
        before = sorted(folder.rglob("*"))
        options = (f"KDIR={stock.headers()}", *kernel.ARM64, f"INSTALL_MOD_PATH={root}")
        library = root / "lib/modules" / stock.release()

        self.make(folder, "install", *options)
        self.assertTrue((library / "updates" / MODULE).exists())
        self.assertIn("auo,b116xtn04-0", (library / "modules.alias").read_text())
        self.make(folder, "uninstall", *options)
        self.assertEqual(list(library.rglob("*.ko*")), [])
        self.assertNotIn("auo", (library / "modules.alias").read_text())
        self.make(folder, "clean", *options)
        self.assertEqual(sorted(folder.rglob("*")), before)

    def prepared(self, target, without="^$", extra=""):
        """The test configuration less some options, prepared for modules but not built."""
        kernel.install_tools()
        linux = kernel.Kernel(kernel.source(), self.scratch / "kernel", target)
        lines = (kernel.CONFIGS / "base.config").read_text().splitlines(keepends=True)
        linux.configure("".join(line for line in lines if not re.search(without, line)) + extra)
        linux.make("modules_prepare")
        return linux.objects

    def test_32_bit_arm(self):
        host.install("gcc-arm-linux-gnueabihf")
        target = ("ARCH=arm", "CROSS_COMPILE=arm-linux-gnueabihf-")
        objects = self.prepared(target, extra="CONFIG_MMU=y\nCONFIG_ARCH_VIRT=y\nCONFIG_AEABI=y\n")
        module = self.make(self.checkout(), f"KDIR={objects}", *target, "KBUILD_MODPOST_WARN=1")
        self.assertIn("ARMv7", host.run("modinfo", "-F", "vermagic", module))
        # The kernel has no 64-bit division for a module to link with.
        self.assertNotIn("ldivmod", host.run("arm-linux-gnueabihf-nm", "-u", module))

    def test_llvm_and_no_aux_bus(self):
        host.install("clang", "lld", "llvm")
        objects = self.prepared(("ARCH=arm64", "LLVM=1"), "PANEL_EDP")
        self.assertNotIn("AUX_BUS=", (objects / ".config").read_text())
        module = self.make(self.checkout(), f"KDIR={objects}", "ARCH=arm64", "LLVM=1",
                           "KBUILD_MODPOST_WARN=1")
        self.assertIn(b"clang", module.read_bytes())
        self.assertNotIn("dp_", host.run("llvm-nm", "-u", module))

    def test_missing_option_is_named(self):
        objects = self.prepared(kernel.ARM64, "PWM")
        status, output = host.attempt("make", "-s", f"KDIR={objects}", *kernel.ARM64,
                                      cwd=self.checkout())
        self.assertNotEqual(status, 0)
        self.assertIn("enable CONFIG_PWM in", output.splitlines()[0])

    def test_missing_headers_get_one_line(self):
        status, output = host.attempt("make", "KVER=0.0-none", cwd=self.checkout())
        self.assertNotEqual(status, 0)
        self.assertRegex(output, r"\A.*install linux-headers-0.0-none, or set KDIR.*\n\Z")

    def test_unserved_kernel_names_the_variable(self):
        status, output = host.attempt("make", "demo", "KERNEL=9.99", "KSRC=", cwd=host.ROOT)
        self.assertNotEqual(status, 0)
        self.assertRegex(output, r"does not serve linux-source-9.99.*Set KERNEL")

    def test_help_lists_every_target(self):
        text = (host.ROOT / "Makefile").read_text()
        targets = set(" ".join(re.findall(r"^\.PHONY: (.*)", text, re.M)).split())
        listed = re.findall(r"^  make ([\w-]+)", host.run("make", "help", cwd=host.ROOT), re.M)
        self.assertEqual(targets - set(listed), {"all", "modules", "headers", "python", "help"})


class Dkms(Case):
    def dkms(self, sources, folder):
        """Have DKMS build for Debian's stock kernel, in trees of our own."""
        host.install("dkms")
        kernel.install_tools()
        state = host.fresh(self.scratch / "dkms")
        trees = ("--sourcetree", sources, "--dkmstree", state)
        version = re.search(r'VERSION="(.+)"', (folder / "dkms.conf").read_text())[1]
        name = f"panel-auo-notebook/{version}"
        host.run("dkms", "add", *trees, name if folder.parent == sources else folder)
        host.run("dkms", "build", *trees, name, "-k", stock.release(), "-a", "aarch64",
                 "--kernelsourcedir", stock.headers(),
                 env=dict(word.split("=") for word in kernel.ARM64))
        module, = state.glob(f"{name}/*/aarch64/module/{MODULE}")
        return module

    def test_from_a_git_clone(self):
        origin = self.checkout()
        for command in (["init"], ["add", "."], ["commit", "-m", "test"]):
            host.run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", *command,
                     cwd=origin)
        host.run("git", "clone", f"file://{origin}", self.scratch / "clone")
        module = self.dkms(host.fresh(self.scratch / "src"), self.scratch / "clone")
        self.assertIn(stock.release(), host.run("modinfo", "-F", "vermagic", module))

    def test_package_lights_a_panel_on_the_stock_kernel(self):
        root = self.scratch / "root"
        host.run("dpkg-deb", "-x", deb.build(self.scratch), root)
        folder, = (root / "usr/src").iterdir()
        self.assertEqual([p for p in folder.rglob("*") if re.search("kunit|test", p.name)], [])
        driver = self.dkms(folder.parent, folder)

        bench = self.checkout() / "kunit"
        host.run("make", "-s", "-C", stock.headers(), f"M={bench}", "SUITES=board",
                 *kernel.ARM64, "modules")
        ours = [driver, bench / "vboard.ko"]
        needs = ",".join(host.run("modinfo", "-F", "depends", *ours).split()).split(",")
        panel = "b156han04-5"
        console = guest.boot_board(
            stock.image(), ours + stock.modules_for("fixed", *needs), kernel.source(),
            [guest.SOC, guest.EXAMPLES / "edp-aux-bus.dtso"], panel, demo.SCRIPT)

        self.assertIn(f"Linux version {stock.release()} (debian-kernel", console.text)
        self.assertIn("panel_auo_notebook ", console.section("modules"))
        self.assert_lit_lawfully(console, 3)
