-- Starts loopbound in C buffers, turns its hints on, and adds :LoopboundAbstraction.

local M = {}

---@class loopbound.Options
---@field path? string The loopbound executable. By default it is looked up on PATH.
---@field settings? table The settings of docs/editors.md, without the `loopbound.` prefix.

---Keeps a scratch buffer filled with the integer abstraction of the function under the cursor.
---@param client vim.lsp.Client
---@param source integer
local function show_abstraction(client, source)
  local view = vim.api.nvim_create_buf(false, true)
  vim.bo[view].bufhidden = "wipe"
  vim.bo[view].syntax = "c"
  vim.api.nvim_open_win(view, false, { split = "right" })

  local function refresh()
    if not vim.api.nvim_buf_is_valid(view) then
      return true -- Deletes the autocommand.
    end
    local place = vim.lsp.util.make_position_params(0, client.offset_encoding)
    client:request("loopbound/integerAbstraction", place, function(_, result)
      if result and vim.api.nvim_buf_is_valid(view) then
        vim.api.nvim_buf_set_lines(view, 0, -1, false, vim.split(result.content, "\n", { trimempty = true }))
      end
    end, source)
  end

  vim.api.nvim_create_autocmd({ "CursorMoved", "TextChanged", "TextChangedI" }, { buffer = source, callback = refresh })
  refresh()
end

---@param options? loopbound.Options
function M.setup(options)
  options = options or {}
  local path = options.path or "loopbound"
  if vim.fn.executable(path) == 0 then
    local cure = "Put loopbound on PATH, or give its place as `path` to setup()."
    vim.notify(("loopbound: `%s` is not an executable. %s"):format(path, cure), vim.log.levels.ERROR)
    return
  end
  vim.lsp.config("loopbound", {
    cmd = { path, "server" },
    settings = { loopbound = options.settings },
    on_attach = function(client, buffer)
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
      vim.api.nvim_buf_create_user_command(buffer, "LoopboundAbstraction", function()
        show_abstraction(client, buffer)
      end, { desc = "Show the integer abstraction of the function under the cursor" })
    end,
  })
  vim.lsp.enable("loopbound")
end

return M
