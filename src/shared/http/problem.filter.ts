import { Catch, Logger, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { explain } from '../domain/errors.js';
import { messageOut, type HttpRequest, type HttpResponse } from './exchange.js';
import { OperationError, PROBLEM_TYPE, problemOf } from './problem.js';

const logger = new Logger('Http');

/** Turns every error into a problem document. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    sendProblem(error, http.getRequest(), http.getResponse());
  }
}

export function sendProblem(error: unknown, request: HttpRequest, response: HttpResponse): void {
  const problem = problemOf(error);
  const origin = error instanceof OperationError ? error.cause : error;
  const subject = typeof request.id === 'string' ? `Request ${request.id}` : 'A request';
  if (problem.status === 500) {
    logger.error(`${subject} failed`, origin instanceof Error ? origin.stack : String(origin));
  }
  if (problem.status === 503) {
    logger.warn(`${subject} was refused: ${explain(origin)}`);
    response.header('retry-after', '1');
  }
  if (problem.status === 408) response.header('connection', 'close');

  if (messageOut(response).headersSent) messageOut(response).destroy();
  else
    response
      .status(problem.status)
      .header('content-type', PROBLEM_TYPE)
      .send(JSON.stringify(problem));
}
