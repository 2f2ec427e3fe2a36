"""Lets the package install from source on a Linux that stanli has no wheel for.

An environment marker cannot tell musl, or glibc before 2.28. NUTS then asks for CmdStan.
"""

import sys

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags


class WithoutStanli(BuildHookInterface):
    def initialize(self, version, build_data):
        suits_stanli = any(tag.startswith("manylinux_2_28_") for tag in platform_tags())
        if sys.platform == "linux" and not suits_stanli:
            needs = self.metadata.core.dependencies
            needs[:] = [need for need in needs if not need.startswith("stanli")]
            self.app.display_warning("Leaving out stanli, which has no wheel for this system.")
