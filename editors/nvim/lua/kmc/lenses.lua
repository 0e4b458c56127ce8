-- Neovim 0.12 keeps lenses up to date by itself. In 0.11 they must be asked for.

local M = {}

local is_automatic = vim.lsp.codelens.enable ~= nil

---@param bufnr integer
function M.enable(bufnr)
  if is_automatic then
    vim.lsp.codelens.enable(true, { bufnr = bufnr })
  end
end

---Bypasses `vim.lsp.codelens.refresh`, which does nothing while a request is out and so could
---leave "checking" on show for good.
---@param client vim.lsp.Client
---@param bufnr integer
function M.refresh(client, bufnr)
  if is_automatic then
    return
  end
  local params = { textDocument = { uri = vim.uri_from_bufnr(bufnr) } }
  client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, bufnr)
end

return M
