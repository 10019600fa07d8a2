-- The scenarios of neovim.test.ts. They judge by what is on Neovim's screen.

vim.opt.runtimepath:prepend(vim.env.PLUGIN)
vim.diagnostic.config({ virtual_lines = true })

---@return string[]
local function screen()
  vim.cmd("redraw!")
  local rows = {}
  for row = 1, vim.o.lines do
    local cells = {}
    for column = 1, vim.o.columns do
      cells[column] = vim.fn.screenstring(row, column)
    end
    rows[row] = table.concat(cells):gsub("%s+$", "")
  end
  return rows
end

---@param text string
---@param is_shown? boolean Whether to wait for the text to come, as by default, or to go.
local function expect(text, is_shown)
  local met = vim.wait(20000, function()
    return (table.concat(screen(), "\n"):find(text, 1, true) ~= nil) == (is_shown ~= false)
  end, 50)
  vim.fn.writefile(screen(), vim.env.SCREENSHOT)
  assert(met, ("waited in vain for %q on:\n%s"):format(text, table.concat(screen(), "\n")))
end

---@param file string
---@param settings? table
local function open(file, settings)
  require("loopbound").setup({ path = vim.env.LOOPBOUND, settings = settings })
  vim.cmd.edit(file)
  expect("loop bound: ")
end

local scenarios = {}

function scenarios.hints()
  open("tour.c")
  expect("void partitions(struct node *list) { loop bound: 2·len(list)")
  expect("while (trail != lead) loop bound: len(list) in total")
  vim.cmd([[%substitute/i += 3/i += \/* é😀 *\/ 4/]])
  expect("4) loop bound: ⌈n/4⌉")
end

function scenarios.hover()
  open("tour.c")
  vim.fn.search("while (lead")
  vim.lsp.buf.hover()
  expect("Integer abstraction")
end

function scenarios.abstraction()
  open("tour.c")
  vim.fn.search("while (lead")
  vim.cmd.LoopboundAbstraction()
  expect("while (len(lead) > 0)")
  vim.fn.search("i += 3")
  vim.cmd.doautocmd("CursorMoved")
  expect("while (i < n)")
end

function scenarios.warning()
  open("hang.c")
  vim.fn.search("for (")
  expect("nonterminating-loop: never ends when `seats ≥ 256`")
  vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.isPreferred end })
  expect("for (uint32_t s = 0; s < seats; s++) loop bound: seats")
  expect("nonterminating-loop: never ends when `seats ≥ 256`", false)
end

function scenarios.header()
  vim.fn.writefile({ "#define SEATS 300" }, "seats.h")
  local body = "void f(void) { for (unsigned char s = 0; s < SEATS; s++) {} }"
  vim.fn.writefile({ '#include "seats.h"', body }, "hall.c")
  open("hall.c")
  expect("└──")
  vim.cmd.split("seats.h")
  vim.cmd("substitute/300/200/")
  expect("└──", false)
  expect("may never end", false)
end

function scenarios.settings()
  open("tour.c", { hints = { style = "class" } })
  expect("i += 3) loop bound: O(n)")
end

function scenarios.missing_server()
  local message
  vim.notify = function(text) message = text end
  require("loopbound").setup({ path = "/no/such/loopbound" })
  assert(message:find("/no/such/loopbound", 1, true) and message:find("PATH", 1, true), message)
end

scenarios[arg[1]]()
