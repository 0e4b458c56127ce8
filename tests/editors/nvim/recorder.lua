-- Writes what one side of an LSP connection sends and reads, as logs of the models in examples/lsp.

local OWN_NAME = { initialize = true, initialized = true, shutdown = true, exit = true }
local RESPONSES = { initialize = 'ready', shutdown = 'stopped' }
local MESSAGES = { ['window/showMessage'] = true, ['window/logMessage'] = true, ['telemetry/event'] = true }

---Gives a function for each JSON-RPC message that `side` sends or reads.
---@param folder string
---@param side 'Client'|'Server'
---@return fun(kind: 'send'|'receive', message: table)
return function(folder, side)
  local session = assert(io.open(('%s/session-%s.jsonl'):format(folder, side), 'w'))
  local requests = assert(io.open(('%s/request-%s.jsonl'):format(folder, side), 'w'))
  ---The methods of the client's requests, by id.
  local asked = {}

  return function(kind, message)
    local from, to = 'Client', 'Server'
    if (kind == 'send') ~= (side == 'Client') then
      from, to = to, from
    end
    local function write(log, label, id)
      local event = { from = from, to = to, kind = kind, message = label, id = id, method = message.method }
      log:write(vim.json.encode(event), '\n')
      log:flush()
    end

    local method, id = message.method, message.id
    if not method then
      write(session, from == 'Server' and RESPONSES[asked[id]] or 'response', id)
    elseif OWN_NAME[method] or MESSAGES[method] then
      write(session, MESSAGES[method] and 'message' or method, id)
    else
      write(session, id and 'request' or 'notification', id)
    end

    if from == 'Server' and not method then
      write(requests, message.error and 'error' or 'result', id)
    elseif from == 'Client' and method and id then
      asked[id] = method
      write(requests, 'request', id)
    elseif from == 'Client' and method == '$/cancelRequest' then
      write(requests, 'cancel', message.params.id)
    end
  end
end
