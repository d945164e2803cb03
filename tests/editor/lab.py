"""What the tests do in JupyterLab, as a user would."""

from contextlib import suppress

_NOTEBOOK = "window.jupyterapp?.shell.currentWidget"


class Lab:
    def __init__(self, page, file):
        self.page, self.file = page, file
        page.wait_for_function(
            f"{_NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'", timeout=90_000
        )
        page.evaluate(
            """() => { window.jupyterapp.commands.commandExecuted.connect((_, { id, result }) => {
                if (id === "docmanager:save") window.lastSaving = result;
            }); }"""
        )

    def write(self, code):
        script = f"code => {_NOTEBOOK}.model.cells.get(0).sharedModel.setSource(code)"
        self.page.evaluate(script, f"import gmtp\n{code}")

    def run(self, code, editors=1):
        """Run the first cell, and give its editors."""
        self.write(code)
        self.page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        found = [Widget(self.page, self.page.locator(".gmtp-editor").nth(i)) for i in range(editors)]
        for widget in found:
            widget.node().first.wait_for()
        return found[0] if editors == 1 else found

    def launch(self, code):
        """Run the first cell, without waiting for it."""
        self.write(code)
        self.page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells'); }")

    def value(self, expression):
        """Its repr in the kernel, which has handled all earlier actions by then."""
        script = f"""async (x) => (await {_NOTEBOOK}.sessionContext.session.kernel
            .requestExecute({{code: "", silent: true, user_expressions: {{x}}}}).done
        ).content.user_expressions.x"""
        answer = self.page.evaluate(script, expression)
        assert answer["status"] == "ok", answer
        return answer["data"]["text/plain"]

    def printed(self, code):
        """What the code prints, with its warnings, when it is run as a cell."""
        script = f"""async (code) => {{
            let text = "";
            const request = {_NOTEBOOK}.sessionContext.session.kernel.requestExecute({{code}});
            request.onIOPub = (message) => {{ text += message.content.text ?? ""; }};
            await request.done;
            return text;
        }}"""
        return self.page.evaluate(script, code)

    def start(self, code):
        """Set the kernel to work, without waiting for it."""
        self.page.evaluate(
            f"code => {{ {_NOTEBOOK}.sessionContext.session.kernel.requestExecute({{code}}); }}", code
        )

    def shut_down(self):
        self.page.evaluate(f"{_NOTEBOOK}.sessionContext.shutdown()")

    def restart(self):
        self.page.evaluate(f"{_NOTEBOOK}.sessionContext.restartKernel()")

    def wait_until_saved(self, text):
        """Wait for the notebook's file to hold the text."""
        for _ in range(600):
            with suppress(FileNotFoundError):  # The server moves the file while it writes.
                if text in self.file.read_text("utf-8"):
                    return
            self.page.wait_for_timeout(100)
        raise AssertionError(f"{text!r} was never saved.")

    def wait_until_at_rest(self):
        """JupyterLab ignores Ctrl+S until it has finished the last saving, with its checkpoint."""
        self.page.evaluate("window.lastSaving")

    def save(self):
        self.page.evaluate(f"{_NOTEBOOK}.context.save()")


class Widget:
    def __init__(self, page, root):
        self.page, self.root = page, root

    def settle(self):
        self.root.and_(self.page.locator("[aria-busy=false]")).wait_for()

    def node(self, name=None):
        return self.root.locator(f'.node[aria-label^="{name},"]' if name else ".node")

    def centre(self, name):
        box = self.node(name).locator("rect").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def press(self, button):
        self.root.get_by_role("button", name=button, exact=True).click()
        self.settle()

    def type(self, text):
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")
        self.settle()

    def cell(self, label):
        return self.root.get_by_label(label, exact=True)

    def fill(self, label, text):
        self.cell(label).select_text()
        self.type(text)

    def drag(self, name, place, settle=True):
        self.page.mouse.move(*self.centre(name))
        self.page.mouse.down()
        self.page.mouse.move(*place, steps=6)
        self.page.mouse.up()
        if settle:
            self.settle()
