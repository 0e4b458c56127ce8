-- The latest `kmc/status` of each buffer.

local M = {}

---@class kmc.SystemStatus
---@field name string?
---@field range lsp.Range
---@field state 'checking'|'unsaved'|'done'
---@field checkingBound integer?
---@field verdict 'safe'|'unsafe'|'unknown'|'invalid'|nil
---@field stale boolean
---@field bound integer?
---@field text string

---@param value any
---@return any value without the `vim.NIL`s, which count as true
local function without_nulls(value)
  return vim.json.decode(vim.json.encode(value), { luanil = { object = true } })
end

---@param status { uri: string, systems: kmc.SystemStatus[] }
---@param ctx lsp.HandlerContext
function M.on_status(_, status, ctx)
  local client = vim.lsp.get_client_by_id(ctx.client_id)
  for bufnr in pairs(client and client.attached_buffers or {}) do
    if vim.uri_to_fname(vim.uri_from_bufnr(bufnr)) == vim.uri_to_fname(status.uri) then
      vim.b[bufnr].kmc_status = { client = ctx.client_id, systems = without_nulls(status.systems) }
      require('kmc.lenses').refresh(assert(client), bufnr)
      vim.api.nvim_exec_autocmds('User', { pattern = 'KmcStatus', modeline = false, data = { buf = bufnr } })
      vim.cmd('redrawstatus!')
    end
  end
end

---The system that holds the cursor.
---@return kmc.SystemStatus?
function M.current()
  local status = vim.b.kmc_status
  if not status or not vim.lsp.buf_is_attached(0, status.client) then
    return nil
  end
  local line = vim.fn.line('.') - 1
  return vim.iter(status.systems):rfind(function(system)
    return system.range.start.line <= line
  end) or status.systems[1]
end

return M
