-- A protocol may include DOT files, so the server needs their unsaved text. It is not attached to
-- them: that would take over their keys and options.

local M = {}

local PATTERNS = { '*.dot', '*.gv' }

---@param client vim.lsp.Client
---@param bufnr integer
---@param shared table<integer, true> the buffers that this client has been sent
local function share(client, bufnr, shared)
  if shared[bufnr] or not vim.api.nvim_buf_is_loaded(bufnr) or vim.bo[bufnr].buftype ~= '' then
    return
  end
  shared[bufnr] = true
  local uri, version, is_due = vim.uri_from_bufnr(bufnr), 0, false

  ---@return string
  local function text()
    return table.concat(vim.api.nvim_buf_get_lines(bufnr, 0, -1, true), '\n') .. '\n'
  end

  local send = vim.schedule_wrap(function()
    is_due, version = false, version + 1
    if shared[bufnr] and vim.api.nvim_buf_is_loaded(bufnr) then
      client:notify('textDocument/didChange', {
        textDocument = { uri = uri, version = version },
        contentChanges = { { text = text() } },
      })
    end
  end)

  ---@return boolean detach
  local function on_change()
    if not is_due then
      is_due = true
      send()
    end
    return client:is_stopped()
  end

  client:notify('textDocument/didOpen', {
    textDocument = { uri = uri, languageId = 'dot', version = version, text = text() },
  })
  vim.api.nvim_buf_attach(bufnr, false, {
    on_lines = on_change,
    on_reload = on_change,
    on_detach = function()
      shared[bufnr] = nil
      client:notify('textDocument/didClose', { textDocument = { uri = uri } })
    end,
  })
end

---@type table<integer, true>
local served = {}

---Shares every DOT buffer with a client, from now on.
---@param client vim.lsp.Client
function M.share_with(client)
  if served[client.id] then
    return
  end
  served[client.id] = true
  local shared = {}
  for _, bufnr in ipairs(vim.api.nvim_list_bufs()) do
    if vim.list_contains(PATTERNS, '*.' .. vim.fn.fnamemodify(vim.api.nvim_buf_get_name(bufnr), ':e')) then
      share(client, bufnr, shared)
    end
  end
  vim.api.nvim_create_autocmd({ 'BufReadPost', 'BufNewFile' }, {
    group = 'kmc',
    pattern = PATTERNS,
    desc = 'Send the server the text of a file that a protocol may include',
    callback = function(event)
      if client:is_stopped() then
        return true
      end
      share(client, event.buf, shared)
    end,
  })
end

return M
