-- Counts the answers that are not 200 with the body in the file that is the script's argument.
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  expected = io.open(args[1], 'rb'):read('*a')
  wrong = 0
end

function response(status, _, body)
  if status ~= 200 or body ~= expected then wrong = wrong + 1 end
end

function done(summary)
  local errors = summary.errors
  local faults = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do faults = faults + thread:get('wrong') end
  print(string.format('{"requests":%d,"microseconds":%d,"faults":%d}', summary.requests, summary.duration, faults))
end
