-- Runs a language server, and records its side of the traffic on the way in and out.
-- usage: nvim -l tap.lua FOLDER SERVER

local record = dofile(vim.fs.dirname(arg[0]) .. '/recorder.lua')(arg[1], 'Server')

---Gives a function for the bytes of a stream, which records each message once it is whole.
local function frames(kind)
  local pending = ''
  return function(bytes)
    pending = pending .. bytes
    while true do
      local length, start = pending:match('^Content%-Length: (%d+).-\r\n\r\n()')
      if not length or #pending < start + length - 1 then
        return
      end
      record(kind, vim.json.decode(pending:sub(start, start + length - 1)))
      pending = pending:sub(start + length)
    end
  end
end

local sent, read = frames('send'), frames('receive')
local input, output = vim.uv.new_pipe(), vim.uv.new_pipe()
input:open(0)
output:open(1)

local status
local server = vim.system({ arg[2] }, {
  stdin = true,
  stdout = function(_, bytes)
    if bytes then
      sent(bytes)
      output:write(bytes)
    end
  end,
}, function(ended)
  output:shutdown(function()
    status = ended.code
  end)
end)
input:read_start(function(_, bytes)
  read(bytes or '')
  server:write(bytes)
end)

vim.wait(600000, function()
  return status ~= nil
end, 10)
os.exit(status or 1)
