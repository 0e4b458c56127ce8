local M = {}

---The root of the repository that holds this plugin.
M.repository = vim.fn.fnamemodify(vim.fn.resolve(debug.getinfo(1, 'S').source:sub(2)), ':p:h:h:h:h:h')

M.advice = ('Run `cargo build --release --locked` in %s, or put kmc-lsp on PATH, and restart Neovim.'):format(
  M.repository
)

---Prefers the repository's own release build, which is of the plugin's version, to the one on PATH.
---@return string
function M.find()
  local built = vim.fn.exepath(M.repository .. '/target/release/kmc-lsp')
  return built ~= '' and built or 'kmc-lsp'
end

---@return string? binary nil if the user starts the server by a function
function M.binary()
  local cmd = vim.lsp.config.kmc.cmd
  return type(cmd) == 'table' and cmd[1] or nil
end

---@param message string
---@param level? integer
function M.tell(message, level)
  vim.notify('kmc: ' .. message, level or vim.log.levels.WARN)
end

---Sends a request about the current buffer, and tells the user if it fails.
---@param method string
---@param params fun(uri: string, client: vim.lsp.Client): table
---@param on_result? fun(result: any, client: vim.lsp.Client)
function M.request(method, params, on_result)
  local client = vim.lsp.get_clients({ name = 'kmc', bufnr = 0 })[1]
  if not client then
    return M.tell('the server is not attached to this buffer; see :checkhealth kmc')
  end
  client:request(method, params(vim.uri_from_bufnr(0), client), function(err, result)
    if err then
      M.tell(err.message)
    elseif on_result then
      on_result(result, client)
    end
  end, 0)
end

return M
