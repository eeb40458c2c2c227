"""Runs the product as a user does: by its command line, and by keys in the app."""

import asyncio
import io
import json
from contextlib import asynccontextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace

from asperity.tui import cli
from asperity.tui.app.application import AsperityApp
from asperity.tui.app.view_screen import ViewScreen
from asperity.tui.plots.look import LOOK


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def asperity(*arguments):
    """Run a command in this process, which saves importing everything again."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    look, status = replace(LOOK), 0
    try:
        with redirect_stdout(out), redirect_stderr(err):
            cli.main(list(map(str, arguments)))
    except SystemExit as stop:
        status = stop.code or 0
    finally:
        vars(LOOK).update(vars(look))
    return Done(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


class Driver:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def text(self):
        """What the terminal shows."""
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def settle(self, timeout_s=180):
        """Wait until nothing is running."""
        async with asyncio.timeout(timeout_s):
            await self.pilot.pause(0)
            while any(isinstance(screen, ViewScreen) and screen.is_busy for screen in self.app.screen_stack):
                await self.pilot.pause(0.03)
            await self.pilot.pause(0)

    async def press(self, *keys):
        """Press each key and wait for what it starts."""
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def type(self, text):
        """Replace the focused field's text and press enter."""
        self.app.focused.value = str(text)
        await self.press("enter")

    async def set(self, key, text):
        """Change a setting through the form of all settings."""
        await self.press("E")
        form = self.app.screen
        form.action_move([field.info.key for field in form._fields].index(key))
        await self.pilot.pause(0)
        await self.type(text)

    async def visit_every_view(self):
        """The text of each view of each stage, by their titles."""
        screen, seen = self.app.screen, {}
        await self.press("1")
        for page in screen._pages:
            for _ in page.views:
                seen[page.title, screen._chosen_view.title] = self.text
                await self.press("tab")
            await self.press("]")
        return seen

    def screenshot(self, path):
        from tests.screenshot import save_png

        save_png(self.app.screen._compositor.render_strips(), path)


@asynccontextmanager
async def driving(study=None, size=(100, 30), **options):
    app = AsperityApp(study, **options)
    async with app.run_test(size=size) as pilot:
        driver = Driver(app, pilot)
        await driver.settle()
        yield driver
