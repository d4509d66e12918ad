-- Run by .ci/editor. An error here skips the last line, and Neovim then exits with status 1.

local function expect(found, expected)
  assert(vim.deep_equal(found, expected), ("expected %s, found %s"):format(vim.inspect(expected), vim.inspect(found)))
end

local function await(what, holds)
  assert(vim.wait(30000, holds, 10), "no " .. what)
end

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

local function ask(method)
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000))
  return answer.result
end

vim.o.hidden = true
vim.fn.writefile({ "requests~=2.0" }, "requirements.in")
vim.fn.writefile({ "// Adds one.", "inc(r) >< (int n) => r ~ n + 1;" }, "lib.inpla")
vim.fn.writefile({ 'use "lib.inpla";', "/*😀*/ inc(a)~1;" }, "main.in")

vim.cmd("edit requirements.in")
assert(vim.bo.filetype ~= "inpla")
vim.cmd("edit main.in")
expect(vim.fn.synIDattr(vim.fn.synID(1, 1, true), "name"), "inplaKeyword")
await("server", vim.lsp.buf.server_ready or function() return #vim.lsp.get_clients() > 0 end)

-- An error is marked as it is typed, at a column that is counted in bytes here, and goes when it is deleted.
vim.cmd("normal! GA ?")
await("error", function() return #vim.diagnostic.get(0) == 1 end)
expect({ vim.diagnostic.get(0)[1].lnum, vim.diagnostic.get(0)[1].col }, { 1, #lines()[2] - 1 })
vim.cmd("normal! $xx")
await("end of the error", function() return #vim.diagnostic.get(0) == 0 end)

vim.fn.search("inc(a")
local hover = ask("hover").contents.value
assert(hover:find("agent inc(r: out i64) >< i64;", 1, true) and hover:find("Adds one.", 1, true), hover)
expect(#vim.tbl_filter(function(item) return item.label == "inc" end, ask("completion")), 1)

vim.lsp.buf.rename("next")
await("rename", function() return lines()[2] == "/*😀*/ next(a)~1;" end)
local format = vim.lsp.buf.format or vim.lsp.buf.formatting
format()
await("formatting", function() return lines()[2] == "/*😀*/ next(a) ~ 1;" end)

vim.fn.search("next(a", "c")
-- Neovim waits a moment before it sends the changes of a buffer that is not shown.
await("renamed rule", function() return ask("definition")[1].uri:find("lib.inpla", 1, true) ~= nil end)
vim.lsp.buf.definition()
await("jump", function() return vim.fn.expand("%:t") == "lib.inpla" end)
expect(vim.fn.getline("."), "next(r) >< (int n) => r ~ n + 1;")

print("Neovim: passed\n")
vim.cmd("quitall!")
