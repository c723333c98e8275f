-- Edits a lens in Neovim, and checks what the language server does. `scripts/check-neovim` runs it.
-- Each checked line has text that is not ASCII before the place that matters.

local TIMEOUT_MS = 60000

local function wait_for(what, condition)
  assert(vim.wait(TIMEOUT_MS, condition, 20), "it never happened: " .. what)
end

local function expect(what, actual, expected)
  local message = ("%s: got %s, expected %s"):format(what, vim.inspect(actual), vim.inspect(expected))
  assert(vim.deep_equal(actual, expected), message)
  io.stdout:write("ok: ", what, "\n")
end

local function lines_of(buffer)
  return vim.api.nvim_buf_get_lines(buffer, 0, -1, true)
end

--- Returns the byte column, from 0, at which a text begins in a line of the current buffer.
local function column_of(line, text)
  return assert(vim.fn.getline(line):find(text, 1, true), text) - 1
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function check_diagnostic_and_fix()
  wait_for("an error", function() return #errors() > 0 end)
  local found = errors()[1]
  local column = column_of(4, "circel")
  expect("a diagnostic", { found.lnum, found.col }, { 3, column })

  vim.api.nvim_win_set_cursor(0, { 4, column })
  vim.lsp.buf.code_action({ apply = true })
  wait_for("the error goes", function() return #errors() == 0 end)
  expect("a quick fix", column_of(4, "circle("), column)
end

local function check_completion(client)
  local start = "--[[ µ😀 ]] e(3) { fill { within { "
  vim.fn.append("$", start .. "cyl")
  local last = vim.fn.line("$")
  local params = {
    textDocument = vim.lsp.util.make_text_document_params(0),
    position = { line = last - 1, character = vim.str_utfindex(start .. "cyl", client.offset_encoding) },
  }
  local item = assert(client:request_sync("textDocument/completion", params, TIMEOUT_MS, 0)).result.items[1]
  vim.lsp.util.apply_text_edits({ item.textEdit }, vim.api.nvim_get_current_buf(), client.offset_encoding)
  expect("a completion", vim.fn.getline(last), start .. "cylinder($0)")
  vim.cmd("$delete")
end

local function check_rename(folder)
  vim.api.nvim_win_set_cursor(0, { 4, column_of(4, "bore") })
  vim.lsp.buf.rename("radius")
  wait_for("the rename", function() return not vim.fn.getline(4):find("bore") end)
  local include = vim.fn.bufadd(folder .. "/ring.gem")
  expect("a rename", { vim.fn.getline(2), vim.fn.getline(4), lines_of(include)[1] }, {
    '# label = "µ😀"; radius = 4',
    "--[[ µ😀 ]] fill { within { circle(10, 10, $(radius)) } }",
    "--[[ é😀 ]] e(2) { fill { within { box(0, 0, $(radius), 1) } } }",
  })
end

local function check_formatting()
  local before = lines_of(0)
  local expected = vim.fn.systemlist({ "geomf", "fmt", "-" }, vim.list_extend(vim.deepcopy(before), { "" }))
  assert(vim.v.shell_error == 0 and not vim.deep_equal(before, expected), "`geomf fmt` changed nothing")
  vim.lsp.buf.format({ timeout_ms = TIMEOUT_MS })
  expect("a formatted buffer", lines_of(0), expected)
end

local function check(encoding)
  local folder = ("%s/a lens #1 µ+%s"):format(arg[1], encoding)
  vim.fn.mkdir(folder)
  vim.fn.writefile({ "--[[ é😀 ]] e(2) { fill { within { box(0, 0, $(bore), 1) } } }" }, folder .. "/ring.gem")
  vim.fn.writefile({
    "pa_define(21, 21, 1, planar, none)",
    '# label = "µ😀"; bore = 4',
    "e(1) {",
    "--[[ µ😀 ]] fill { within { circel(10, 10, $(bore)) } }",
    "      }",
    "include(ring)   ; µ😀   ",
  }, folder .. "/lens.gem")
  vim.cmd.edit(vim.fn.fnameescape(folder .. "/lens.gem"))
  wait_for("the server starts", function() return #vim.lsp.get_clients({ bufnr = 0 }) > 0 end)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  expect("columns in " .. encoding, client.offset_encoding, encoding)

  check_diagnostic_and_fix()
  check_completion(client)
  check_rename(folder)
  check_formatting()

  vim.cmd("silent %bwipeout!")
  client:stop()
  wait_for("the server ends", function() return vim.lsp.get_client_by_id(client.id) == nil end)
end

-- Neovim prefers UTF-8. The second run offers only UTF-16, as most other editors do.
check("utf-8")
vim.lsp.config("geomf", { capabilities = { general = { positionEncodings = { "utf-16" } } } })
check("utf-16")
