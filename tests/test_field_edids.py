# SPDX-License-Identifier: GPL-2.0-only
"""The file of real EDIDs, as people save it."""

import fixtures
from fixtures import each
from guests import field_edids
from machine import host
from panels import models

EDID = models.load()[0].edid()


class File(fixtures.Case):
    def read(self, text, encoding="utf-8"):
        (self.scratch / "edids").write_bytes(text.encode(encoding))
        return field_edids.read(self.scratch / "edids")

    @each("utf-8", "utf-8-sig", "utf-16")
    def is_tidied(self, encoding):
        text = f"# Mine\r\n\r\none\t{EDID.hex(' ').upper()} \r\ntwo {EDID.hex() * 2}"
        self.assertEqual(self.read(text, encoding), f"one {EDID.hex()}\ntwo {EDID.hex() * 2}\n")

    def test_bad_line_is_named(self):
        for line in (EDID.hex(), f"short {EDID.hex()[:-2]}", f"letter {EDID.hex()[:-1]}g"):
            with self.assertRaisesRegex(host.Error, "edids:2: expected a name"):
                self.read(f"good {EDID.hex()}\n{line}\n")

    def test_no_edid_is_an_error(self):
        self.assertRaisesRegex(host.Error, "holds no EDID", self.read, "# Nothing\n")
        self.assertRaisesRegex(host.Error, "No such file", field_edids.read, self.scratch / "none")
