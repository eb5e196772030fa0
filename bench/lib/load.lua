-- Arguments: a number unique to this run, then the name of a workload below and its arguments.

local workloads = {}

-- Ids are computed, not listed: a list of them all slows wrk itself as the table grows.
function workloads.get(_, prefix, size)
  local template = wrk.format("GET", prefix .. "%012x")
  local last = tonumber(size) - 1
  return function()
    return template:format(math.random(0, last))
  end
end

function workloads.paths(_, file)
  local requests = {}
  for path in io.lines(file) do
    table.insert(requests, wrk.format("GET", path))
  end
  return function()
    return requests[math.random(#requests)]
  end
end

function workloads.create(run, path)
  local headers = { ["Content-Type"] = "application/json" }
  local created = 0
  return function()
    created = created + 1
    local body = string.format('{"name":"Product %08x %d-%d","price":%.2f}',
      math.random(0, 0xffffffff), run, created, math.random(100, 1000000) / 100)
    return wrk.format("POST", path, headers, body)
  end
end

local only_thread, next_request

-- Global, because done() can read nothing else of a thread.
refused = 0
first_refusal = ""

function setup(thread)
  only_thread = thread
end

function init(args)
  local run = tonumber(args[1])
  math.randomseed(run)
  next_request = workloads[args[2]](run, args[3], args[4])
end

function request()
  return next_request()
end

-- wrk by itself lets a 3xx pass.
function response(status, _, body)
  if status < 200 or status > 299 then
    refused = refused + 1
    if refused == 1 then
      first_refusal = status .. " " .. body:sub(1, 500)
    end
  end
end

function done(summary, latency)
  local errors = summary.errors
  print(only_thread:get("first_refusal"))
  print(string.format('{"requests":%d,"microseconds":%d,"p99":%d,"refused":%d,"broken":%d}',
    summary.requests, summary.duration, latency:percentile(99), only_thread:get("refused"),
    errors.connect + errors.read + errors.write + errors.timeout))
end
