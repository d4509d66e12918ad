vim.bo.commentstring = "// %s"
vim.bo.shiftwidth = 2
vim.bo.expandtab = true

local server = { name = "inet", cmd = { "inet", "lsp" }, root_dir = vim.fn.getcwd() }
if vim.lsp.start then
  vim.lsp.start(server)
else
  -- Neovim 0.7 cannot find a running server by itself.
  vim.g.inet_client = vim.g.inet_client or vim.lsp.start_client(server)
  vim.lsp.buf_attach_client(0, vim.g.inet_client)
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
end
